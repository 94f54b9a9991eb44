import type { Circus } from "@jest/types";
import { finishChecks } from "../../../core/lifecycle/checks/unfinished";
import { AttemptInfo } from "../../../core/lifecycle/info";
import { closeNamed, setUpAutoFixtures } from "../../../core/lifecycle/lifecycle";
import { LONGEST_DELAY } from "../../../core/lifecycle/steps/clock";
import { drive, type Coroutine } from "../../../core/lifecycle/steps/coroutine";
import { SkipSignal } from "../../../core/lifecycle/steps/skip";
import { StepExecution } from "../../../core/lifecycle/steps/step-execution";
import { Attempt } from "../../../core/lifecycle/steps/test-attempt";
import { autoFixturesOf, labelOf, type Step } from "../../../core/model/context";
import {
  addErrors,
  NOT_SET_UP,
  pendingRejectionsOf,
  thrownIn,
  type TestEntry,
} from "../../../host/circus/entries";
import { afterEachHooksOf, afterJestsResets, isJestsTimeOut, mute } from "../../../host/circus/hooks";
import { removeOwnFrames } from "../../../util/stack";
import type { AttemptReport } from "../results";
import type { FileServices } from "../services";

/** The fixtures of `forEachTest` for one attempt at one of Jest's own tests. Jest itself runs and judges the body. */
export class AutoFixtures {
  /** What the body threw before Jest could record it. */
  readonly earlyErrors: unknown[] = [];
  readonly #attempt: Attempt;
  readonly #t: AttemptInfo;
  readonly #afterEach: readonly Circus.Hook[];
  /** Puts Jest's hooks back as they were. */
  readonly #undo: (() => void)[] = [];
  #setUp: { done: void | Promise<void> } | undefined;
  #tearDown: { done: void | Promise<void> } | undefined;

  constructor(
    private readonly services: FileServices,
    private readonly entry: TestEntry,
    body: Step,
  ) {
    const { state, dependencies, running } = services;
    const plan = {
      name: entry.name,
      levels: [],
      body,
      test: entry,
      timeout: entry.timeout || state.testTimeout,
      attemptNumber: Math.max(1, entry.invocations),
      autoFixtures: autoFixturesOf(body.context),
    };
    this.#attempt = new Attempt(plan, {
      ...dependencies,
      errorsElsewhere: (): unknown[] => this.#jestsErrors(),
    });
    this.#t = new AttemptInfo(this.#attempt);
    this.#afterEach = entry.concurrent ? [] : afterEachHooksOf(entry);
    running.setAttempt(entry, this.#attempt);
    if (!entry.concurrent)
      this.#undo.push(afterJestsResets(state.rootDescribeBlock, () => this.setUp(), LONGEST_DELAY));
  }

  get isReady(): boolean {
    return !this.entry.errors.includes(NOT_SET_UP);
  }

  setUp(): void | Promise<void> {
    return (this.#setUp ??= { done: drive(this.#build()) }).done;
  }

  tearDown(): void | Promise<void> {
    return (this.#tearDown ??= { done: drive(this.#close()) }).done;
  }

  /** After the test's function. The checks that it did not await finish before its hooks undo their work. */
  endBody(): void | Promise<void> {
    const waiting = this.#attempt.checks && !this.#timeOut() && drive(finishChecks(this.#attempt));
    return waiting ? waiting.then(() => this.tearDownAfter(undefined)) : this.tearDownAfter(undefined);
  }

  /** Under `strict`, for what an async test has resolved to. */
  checkResolved(value: unknown): void {
    const { body } = this.#attempt.plan;
    if (value === false && !this.#attempt.ended && !this.entry.failing)
      this.#attempt.refuse(body, "The test resolved to false. To check a condition, use expect().");
  }

  /** After the test's function or one of its hooks, where Jest still allows `require`. A hook of our own would cost more. */
  tearDownAfter(hook: Circus.Hook | undefined): void | Promise<void> {
    if (hook === this.#afterEach.at(-1)) return this.tearDown();
  }

  /** At `test_done`, after the tear-down. */
  finish(): AttemptReport {
    const { entry, isReady } = this;
    const { skip, failures } = this.#attempt;
    this.services.running.setAttempt(entry, undefined);
    for (const undo of this.#undo) undo();
    this.#attempt.end();
    const jests = entry.errors.filter(
      (error) => thrownIn(error) !== NOT_SET_UP && !(skip && SkipSignal.read(thrownIn(error))),
    );
    for (const error of jests) removeOwnFrames(thrownIn(error));
    const ours = this.services.presenter.present(failures);
    return {
      errors: isReady ? [...jests, ...ours] : [...ours, ...jests],
      isSkipped: skip !== undefined,
      stoppedEarly: skip !== undefined || !isReady,
    };
  }

  *#build(): Coroutine<void> {
    const attempt = this.#attempt;
    const isReady = yield* setUpAutoFixtures(attempt, this.#t);
    attempt.execution = undefined;
    if (isReady) return;
    addErrors(this.entry, [NOT_SET_UP]);
    // No beforeEach has run, and an afterEach that missed its work would fail a test that was only skipped.
    if (attempt.skip) this.#undo.push(mute(this.#afterEach));
  }

  *#close(): Coroutine<void> {
    const attempt = this.#attempt;
    const timeOut = this.#timeOut();
    if (timeOut) attempt.abort(new attempt.dependencies.realm.Error(timeOut));
    if (attempt.checks) yield* finishChecks(attempt);
    attempt.bodyEnded = true;
    yield* closeNamed(attempt, this.#t);
  }

  #timeOut(): string | undefined {
    return this.entry.errors.map(thrownIn).find(isJestsTimeOut);
  }

  #jestsErrors(): unknown[] {
    const { entry } = this;
    const { expectState } = this.services;
    const thrown = [
      ...new Set([...entry.errors.map(thrownIn), ...this.earlyErrors, ...pendingRejectionsOf(entry)]),
    ];
    // Tests that overlap share what `expect` keeps.
    if (!entry.concurrent) thrown.push(...expectState.unthrownErrors);
    if (!entry.concurrent && this.#attempt.bodyEnded && thrown.length === 0)
      return [...expectState.miscountsSoFar()];
    return thrown.filter((error) => !SkipSignal.read(error) && error !== NOT_SET_UP);
  }
}

const HOOK_STEPS: Partial<Record<Step["kind"], string>> = {
  jestBeforeEach: "beforeEach",
  jestAfterEach: "afterEach",
};
const WHERE_IT_WORKS =
  "in the test, in Jest's beforeEach and afterEach round Jest's own tests, and in the steps of a fixture test. " +
  "It has none while tests are declared, in beforeAll or afterAll, in a wider fixture, or in Jest's hooks round a fixture test.";

/** What `forEachTest` returns: a function that gives the running test's value. */
export function getterFor(
  step: Step,
  { running, realm }: FileServices,
  isFixtureTest: (entry: TestEntry) => boolean,
): () => unknown {
  return function value(): unknown {
    const {
      attempt,
      entries: [entry],
    } = running.current;
    const execution = StepExecution.current;
    const isInWiderFixture = execution?.isActive && !execution.attempt.plan.test;
    if (!isInWiderFixture && attempt?.autoValues?.has(step)) return attempt.autoValues.get(step);
    if (entry?.errors.includes(NOT_SET_UP)) throw NOT_SET_UP;
    const hook =
      entry && isFixtureTest(entry)
        ? (running.hook?.type ?? HOOK_STEPS[execution?.step.kind ?? "test"])
        : undefined;
    const hint = hook
      ? `, but "${entry?.name}" is a fixture test, and Jest's ${hook} runs outside its fixtures. ` +
        `Move that hook into the builder's ${hook === "afterEach" ? "after" : "before"}().`
      : `: ${WHERE_IT_WORKS}`;
    const error = new realm.Error(
      step.kind === "forAllTests"
        ? `The fixture "${step.name}" has no value yet. forAllTests() builds it before the first beforeAll of ${labelOf(step.context)}, so read it in a hook or a test there.`
        : `The fixture "${step.name}" has no value here. forEachTest() gives it to each running test of ${labelOf(step.context)}${hint}`,
    );
    realm.Error.captureStackTrace(error, value);
    throw error;
  };
}
