import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";
import { LONGEST_DELAY, now } from "../../../core/lifecycle/steps/clock";
import { StepExecution } from "../../../core/lifecycle/steps/step-execution";
import {
  blocksAbove,
  configure,
  fullNameOfEntry,
  sortTests,
  testsIn,
  willRun,
  type TestEntry,
} from "../../../host/circus/entries";
import { inSequence, type Handler } from "../../../host/circus/handlers";
import { stretchTimeLimits } from "../../../host/circus/hooks";
import { originalOf, turnOffRetries } from "../../../host/circus/reruns";
import { unmocked } from "../../../util/unmocked";
import { resultOf } from "../../file/results";
import { TestIds } from "../../file/test-ids";
import type { FromWorker, Job, Observer, TestSummary } from "./protocol";

type TestRunner = (
  globalConfig: unknown,
  config: unknown,
  environment: JestEnvironment,
  ...rest: unknown[]
) => Promise<unknown>;

const HEARTBEAT_MS = 250;

let current: JobRun | undefined;

/** Call it before Jest starts on the job's file. */
export function followJob(run: JobRun): void {
  current = run;
}

/** Jest's `testRunner` in a worker: the project's own, with a handler that carries out the job. */
export default function testRunner(...args: Parameters<TestRunner>): Promise<unknown> {
  const run = current as JobRun;
  const [, , environment] = args;
  const ours: Handler = (event, state) => run.handle(event, state, environment);
  const own = environment.handleTestEvent?.bind(environment) as Handler | undefined;
  // The copied members tell the project's runner whether the environment serves fixtures already.
  environment.handleTestEvent = own
    ? Object.assign(inSequence(own, ours), environment.handleTestEvent)
    : ours;
  const loaded = unmocked(() => require(run.testRunner) as TestRunner | { default: TestRunner });
  return (typeof loaded === "function" ? loaded : loaded.default)(...args);
}

/** Follows Jest's events for one job: puts the tests in its order, and reports what is running and how each test does. */
export class JobRun {
  readonly #positions: Map<TestEntry, number> = new Map();
  /** A number for each test that has ended. Each variant has its own. */
  readonly #ended: Map<TestEntry, number> = new Map();
  #serial: TestEntry | undefined;
  #heartbeat: NodeJS.Timeout | undefined;
  #sentAt = 0;
  #sentLimit = 0;

  constructor(
    private readonly job: Job,
    readonly testRunner: string,
    private readonly observers: readonly Observer[],
    private readonly send: (message: FromWorker) => void,
  ) {
    // The steps of a fixture test have limits of their own, and many of them may run with no turn of the event loop.
    StepExecution.onStart = (limit): void => {
      if (limit > this.#sentLimit || now() - this.#sentAt > HEARTBEAT_MS) this.#beat(limit);
    };
  }

  handle(event: Circus.Event, state: Circus.State, environment: JestEnvironment): void {
    const position = "test" in event && event.test ? this.#positionOf(event.test) : undefined;
    for (const observer of this.observers) observer.handle?.(event, environment, position);
    switch (event.name) {
      case "run_start":
        if (!this.job.allowsRetries) turnOffRetries(environment, state);
        if (this.job.slowdown) stretchTimeLimits(state, this.job.slowdown);
        this.#heartbeat = setInterval(() => this.#beat(0), HEARTBEAT_MS).unref();
        return this.#arrange(state);
      case "test_started":
        if (!event.test.concurrent) this.#serial = event.test;
        return this.#announce(event.test, "the test", event.test.timeout || state.testTimeout);
      case "hook_start":
        return this.#announce(
          this.#serial,
          describeHook(event.hook),
          event.hook.timeout || state.testTimeout,
        );
      case "hook_success":
      case "hook_failure":
        if (this.#serial)
          return this.#announce(this.#serial, "the test", this.#serial.timeout || state.testTimeout);
        return this.#announce(undefined, undefined, 0);
      case "test_done":
        if (event.test === this.#serial) this.#serial = undefined;
        return this.#report(event.test);
      case "teardown":
        clearInterval(this.#heartbeat);
        // An uncaught error can still fail a test that has ended.
        for (const entry of this.#ended.keys()) this.#report(entry);
        break;
      default:
    }
  }

  #arrange(state: Circus.State): void {
    const { file, order } = this.job;
    const entries = testsIn(state.rootDescribeBlock);
    const ids = new TestIds(file.project, file.path, state.rootDescribeBlock);
    const blocks = new Map<Circus.DescribeBlock, number>();
    const tests = entries.map((entry, index): TestSummary => {
      const above = blocksAbove(entry).reverse().slice(1);
      for (const block of above) if (!blocks.has(block)) blocks.set(block, blocks.size);
      if (!order) this.#positions.set(entry, index + 1);
      return {
        id: ids.of(entry),
        position: index + 1,
        titles: titlesOf(entry),
        blocks: above.map((block) => blocks.get(block) as number),
        willRun: willRun(entry, state),
        isConcurrent: entry.concurrent,
      };
    });
    this.send({ type: "loaded", tests });
    if (!order) return;

    const byId = new Map(entries.map((entry) => [JSON.stringify(ids.of(entry)), entry]));
    const ranks = new Map<TestEntry, number>();
    for (const { id, position } of order) {
      const entry = byId.get(JSON.stringify(id)) ?? entries[position - 1];
      if (!entry || ranks.has(entry)) continue;
      ranks.set(entry, ranks.size);
      this.#positions.set(entry, position);
    }
    for (const entry of entries) if (!ranks.has(entry)) configure(entry, { mode: "skip" });
    sortTests(state.rootDescribeBlock, (entry) => ranks.get(entry) ?? ranks.size);
  }

  #positionOf(entry: TestEntry): number | undefined {
    return this.#positions.get(originalOf(entry));
  }

  #announce(entry: TestEntry | undefined, subject: string | undefined, limit: number): void {
    this.#sentLimit = limit;
    this.send({
      type: "running",
      position: (entry && this.#positionOf(entry)) ?? 0,
      subject,
      limit: Math.min(limit, LONGEST_DELAY),
    });
  }

  #beat(limit: number): void {
    this.#sentAt = now();
    this.#sentLimit = Math.max(this.#sentLimit, limit);
    this.send({ type: "alive", limit: Math.min(limit, LONGEST_DELAY) });
  }

  #report(entry: TestEntry): void {
    const { status, errors } = resultOf(entry);
    const run = this.#ended.get(entry) ?? this.#ended.size;
    this.#ended.set(entry, run);
    const position = this.#positionOf(entry) as number;
    const error = status === "failed" ? messageOf(errors[0]) : undefined;
    this.send({
      type: "ended",
      run,
      outcome: { position, titles: titlesOf(entry), status, assertions: entry.numPassingAsserts, error },
    });
  }
}

function titlesOf(entry: TestEntry): string[] {
  return [...blocksAbove(entry).reverse().slice(1), entry].map(({ name }) => name);
}

function describeHook({ type, parent }: Circus.Hook): string {
  return `the ${type} of ${parent.parent ? JSON.stringify(fullNameOfEntry(parent)) : "the file"}`;
}

export function messageOf(thrown: unknown): string {
  try {
    const { message, stack } = Object(thrown) as Partial<Error>;
    return String(message || stack || thrown).slice(0, 4000);
  } catch {
    // Reading it ran a getter or a trap that threw.
    return "Something was thrown that cannot be printed.";
  }
}
