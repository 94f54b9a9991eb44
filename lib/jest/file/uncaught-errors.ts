import type { Circus } from "@jest/types";
import { Clock, nextTimer } from "../../core/lifecycle/steps/clock";
import type { Coroutine } from "../../core/lifecycle/steps/coroutine";
import type { AttemptStatus, Failure } from "../../core/lifecycle/steps/plan";
import { StepExecution } from "../../core/lifecycle/steps/step-execution";
import type { Attempt } from "../../core/lifecycle/steps/test-attempt";
import { withdrawUncaught, type TestEntry } from "../../host/circus/entries";
import type { RunningTests } from "./running-tests";

/** Jest 30 forgives a rejection that the test goes on to handle, so one ends the waiting step only after this long. */
const TIME_TO_HANDLE_MS = 500;

/** An error that is not among its attempt's failures: a rejection that may yet be handled, or that of a case that has ended. */
interface Held {
  readonly attempt: Attempt;
  readonly failure: Failure;
  readonly promise: Promise<unknown> | undefined;
  readonly clock: Clock;
}

/** Takes over from Jest the uncaught errors and unhandled rejections of the fixture tests that are running. */
export class UncaughtErrors {
  readonly #held: Map<TestEntry, Set<Held> | undefined> = new Map();

  constructor(
    private readonly state: Circus.State,
    private readonly running: RunningTests,
  ) {}

  open(entry: TestEntry): void {
    this.#held.set(entry, undefined);
  }

  close(entry: TestEntry): void {
    for (const { clock } of this.#held.get(entry) ?? []) clock.stop();
    this.#held.delete(entry);
  }

  note(error: unknown, promise: Promise<unknown> | undefined): void {
    const { origin, current } = this.running;
    const source = StepExecution.current;
    const { attempt, step, entries } = origin.step ? origin : current;
    const [entry] = entries;
    if (!attempt || !step || !entry || !this.#held.has(entry)) return;
    // The code of an attempt that has been retried is no longer the test's own.
    if (attempt.plan.attemptNumber < entry.invocations) return;
    // Code that no step has started counts only where Jest itself holds it against this test.
    if (!withdrawUncaught(this.state, entry, { error, promise }, source !== undefined)) return;

    const isInBody = source?.attempt === attempt && (step.kind === "test" || attempt.step.kind === "test");
    const failure = attempt.describeUncaught(source?.step ?? step, error, isInBody);
    if (!promise && !attempt.ended) return fail(attempt, failure, source);
    const held = { attempt, failure, promise, clock: new Clock(TIME_TO_HANDLE_MS) };
    const all = this.#held.get(entry) ?? new Set();
    this.#held.set(entry, all.add(held));
    if (attempt.ended) return;
    held.clock.start(() => {
      if (!attempt.ended && all.delete(held)) fail(attempt, failure, source);
    });
  }

  /** For a rejection that was handled after all. */
  forget(handled: Promise<unknown>): void {
    for (const all of this.#held.values()) {
      for (const held of all ?? []) if (held.promise === handled && all?.delete(held)) held.clock.stop();
    }
  }

  errorsOf(own: AttemptStatus): unknown[] {
    const all = [...this.#held.values()].flatMap((each) => [...(each ?? [])]);
    return all.filter(({ attempt }) => attempt === own).map(({ failure }) => failure.error);
  }

  /** What is held for a test, whose attempts so far have ended. */
  *take(entry: TestEntry): Coroutine<[Attempt, Failure][]> {
    const all = this.#held.get(entry);
    if (!all?.size) return [];
    // Node reports a moment later that a rejection has been handled.
    yield nextTimer();
    const taken = [...all];
    all.clear();
    for (const { clock } of taken) clock.stop();
    return taken.map(({ attempt, failure }) => [attempt, failure]);
  }
}

/** What the test waits for may never come now, so the wait ends. A clean-up is left to finish its work. */
function fail(attempt: Attempt, failure: Failure, source: StepExecution | undefined): void {
  attempt.failures.push(failure);
  if (!source) return;
  const waiting = attempt.execution;
  if (waiting instanceof StepExecution && waiting.step.kind !== "defer") waiting.interrupt(failure.error);
  source.build?.fail(failure.error);
}
