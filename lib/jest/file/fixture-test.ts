import type { DeclaredTest } from "../../core/builder/emitter";
import type { CaseDriver, Ending } from "../../core/cases/case-runner";
import { lifecycle } from "../../core/lifecycle/lifecycle";
import { LONGEST_DELAY } from "../../core/lifecycle/steps/clock";
import { drive, type Coroutine } from "../../core/lifecycle/steps/coroutine";
import type { Failure, TestPlan } from "../../core/lifecycle/steps/plan";
import { StepExecution } from "../../core/lifecycle/steps/step-execution";
import { Attempt } from "../../core/lifecycle/steps/test-attempt";
import { autoFixturesOf } from "../../core/model/context";
import { configure, endTestFunction, type TestEntry } from "../../host/circus/entries";
import { allowRun, areRetriesOff, runAgain, startRetry } from "../../host/circus/reruns";
import { isInternalFrame, removeOwnFrames } from "../../util/stack";
import { JestCaseRunner } from "./case-runner";
import { describePattern } from "./name-pattern";
import type { TestResult } from "./results";
import type { FileServices } from "./services";

/** Nobody would paste a pattern with a longer one. */
const LONGEST_CASE_NAME = 200;

/**
 * A fixture test's way through Jest. The methods stand in the order that Jest's events call them.
 *
 *     start → prepare → Jest's beforeEach → startBody → run → Jest's afterEach → finish → start again, if it is retried
 *
 * A test with variants has one of these for each.
 *
 * The lifecycle runs inside Jest's test function, so `around` can wrap the body. Jest itself runs each retry, so that it has
 * Jest's hooks and events.
 */
export class FixtureTest {
  /** The emitter sets this, once Jest has made it. */
  entry!: TestEntry;
  #timeout: number | undefined;
  #retriesLeft = 0;
  #isQueued = false;
  #hasFailed = false;
  #isSkipped = false;
  #hasPrintedPattern = false;
  /** Jest 29 calls a concurrent test before any of its events, and keeps that promise even for retries. */
  #startsEarly: boolean;
  #earlyEnding: Ending | undefined;

  constructor(
    readonly declared: DeclaredTest,
    private readonly services: FileServices,
    isCopy = false,
  ) {
    this.#timeout = declared.timeout;
    this.#startsEarly =
      !isCopy && declared.concurrent && services.file.jest.startsConcurrent === "before its events";
  }

  /** Whether its own count of retries takes the place of the file's `jest.retryTimes`. */
  get hasRetries(): boolean {
    return this.declared.retries !== undefined && !areRetriesOff(this.services.environment);
  }

  start(): void | Promise<void> {
    if (!this.hasRetries) return;
    const { entry, services } = this;
    allowRun(entry);
    if (this.#isQueued) {
      this.#isQueued = false;
      return startRetry(entry, services.environment, services.state);
    }
    // No test is retried after a failed beforeAll.
    this.#retriesLeft = entry.errors.length > 0 ? 0 : (this.declared.retries ?? 0);
    services.snapshots.rememberCounter(entry);
  }

  /**
   * Jest runs no hooks for a test that is marked concurrent. That is right for the retry of a concurrent test, which runs
   * alone, and for cases round each of which we run the hooks.
   */
  prepare(): void {
    const { cases, concurrent } = this.declared;
    if (concurrent || (cases && this.services.file.options.jestHooksPerCase))
      configure(this.entry, { concurrent: true });
  }

  startBody(): void | Promise<void> {
    if (this.#startsEarly) return this.#awaitEarlyRun();
    this.#isSkipped = this.#hasPrintedPattern = false;
    this.#timeout = this.entry.timeout;
    // Each step has a limit of its own. Jest's, on the whole, would cut the tear-down short.
    configure(this.entry, { concurrent: this.declared.concurrent, timeout: LONGEST_DELAY });
  }

  /** The function that Jest calls. */
  readonly run = (): undefined | Promise<undefined> => {
    if (this.#startsEarly) return this.#runEarly();
    configure(this.entry, { timeout: this.#timeout });
    const ending = this.#earlyEnding ?? this.#execute();
    this.#earlyEnding = undefined;
    return ending instanceof Promise ? ending.then((settled) => this.#report(settled)) : this.#report(ending);
  };

  #execute(): Ending | Promise<Ending> {
    const { entry, services } = this;
    const { name, levels, body, cases } = this.declared;
    const plan = {
      name,
      levels,
      body,
      test: entry,
      timeout: this.#timeout || services.state.testTimeout,
      attemptNumber: Math.max(1, entry.invocations),
      autoFixtures: autoFixturesOf(body.context),
    };
    return drive(cases ? this.#runCases(plan, cases) : this.#runOnce(plan));
  }

  *#runOnce(plan: TestPlan): Coroutine<Ending> {
    const { entry } = this;
    const { dependencies, running, uncaught, expectState } = this.services;
    const attempt = new Attempt(plan, dependencies);
    running.setAttempt(entry, attempt);
    uncaught.open(entry);
    // Jest has one count for all the tests that overlap.
    const counts = entry.concurrent ? expectState.countApart(attempt, runningAttempt) : undefined;
    yield* lifecycle(attempt);
    if (counts) attempt.failMiscounts(expectState.miscountsIn(counts));
    for (const [, failure] of yield* uncaught.take(entry)) attempt.failures.push(failure);
    uncaught.close(entry);
    return attempt;
  }

  *#runCases(plan: TestPlan, cases: CaseDriver): Coroutine<Ending> {
    const { entry, services } = this;
    // Leaves Jest's stack frames behind, or every assertion of every case would capture them.
    yield Promise.resolve();
    const runner = new JestCaseRunner(services, plan, entry);
    services.snapshots.cases.begin(entry, runner.selects !== undefined);
    services.uncaught.open(entry);
    try {
      return yield* cases(runner);
    } finally {
      services.uncaught.close(entry);
      services.snapshots.cases.end();
    }
  }

  #report({ failures, skip }: Ending): undefined {
    const { entry } = this;
    const { running, watchers, presenter } = this.services;
    running.setAttempt(entry, undefined);
    this.#isSkipped = skip !== undefined;
    if (failures.length === 0 && !skip) return;
    const unexpected = this.declared.failing ? failures.filter(({ inBody }) => !inBody) : failures;
    if (unexpected.length === 0 && !skip) throw new Error("The body failed, as test.failing expects.");
    watchers.logs?.show(entry, unexpected);
    endTestFunction(entry, presenter.present(this.#withPattern(unexpected)));
  }

  /** The first failure says how to run its variant or its case alone. */
  #withPattern(failures: readonly Failure[]): readonly Failure[] {
    const { variants } = this.services;
    const [first] = failures;
    const hasCase = first?.caseName !== undefined && first.caseName.length <= LONGEST_CASE_NAME;
    if (!first || (!hasCase && !variants.has(this.entry))) return failures;
    const title = variants.titleOf(this.entry) + (hasCase ? `: ${first.caseName}` : "");
    this.#hasPrintedPattern = true;
    return failures.with(0, {
      ...first,
      note: [first.note, describePattern(title)].filter(Boolean).join("\n\n"),
    });
  }

  finish(): TestResult {
    const { entry } = this;
    configure(entry, { timeout: this.#timeout, failing: this.declared.failing });
    const errors = entry.errors.map((error) => removeOwnFrames(error, isInternalFrame));
    const report = {
      errors,
      isSkipped: this.#isSkipped,
      stoppedEarly: this.#isSkipped,
      hasPattern: this.#hasPrintedPattern,
    };
    const result = this.services.results.settle(entry, report);
    if (this.#hasFailed && result.status !== "failed") this.#sayItWasRetried();
    this.#hasFailed = result.status === "failed";
    if (this.#hasFailed && this.#retriesLeft > 0) {
      this.#retriesLeft--;
      this.#isQueued = true;
      runAgain(entry);
    }
    return result;
  }

  #sayItWasRetried(): void {
    const { file, variants, flakyCommand } = this.services;
    const name = JSON.stringify(variants.titleOf(this.entry));
    file.print(
      `minutest-jest: ${name} passed only at attempt ${this.entry.invocations}. To learn why: ${flakyCommand()}\n`,
    );
  }

  async #runEarly(): Promise<undefined> {
    this.#earlyEnding = await this.#execute();
  }

  async #awaitEarlyRun(): Promise<void> {
    const { entry } = this;
    await (entry.fn as () => unknown)();
    configure(entry, { fn: this.run });
    this.#startsEarly = false;
    // After a failed beforeAll, Jest will not call the test, so its own failures would be lost.
    if (entry.errors.length > 0)
      for (const error of this.services.presenter.present(this.#earlyEnding?.failures ?? []))
        this.services.results.hold(entry, error);
    return this.startBody();
  }
}

function runningAttempt(): Attempt | undefined {
  return StepExecution.current?.attempt;
}

/** What a fixture test was declared with. An old test has nothing of the kind. */
export function declaredTestOf({ fn }: TestEntry): DeclaredTest | undefined {
  return (fn as { declared?: DeclaredTest }).declared;
}
