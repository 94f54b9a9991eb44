import { labelOf, type Context, type Step } from "../model/context";
import type { TestInfo } from "../types/test-info";
import { finishChecks } from "./checks/unfinished";
import { AttemptInfo } from "./info";
import { callStep, runDefers, type StepResult } from "./steps/call-step";
import { afterMicrotasks } from "./steps/clock";
import { drive, waitFor, type Coroutine } from "./steps/coroutine";
import { fullNameOf, type Visit, type Wrapper } from "./steps/plan";
import { StepExecution } from "./steps/step-execution";
import type { Attempt } from "./steps/test-attempt";

const visits: WeakMap<Attempt, Visit> = new WeakMap();

/**
 * Takes one test through its levels, from the root inward. It never throws: failures are on the result.
 *
 *     fixture → around( befores → [inner levels, then the test] → afters ) → defers
 */
export function* lifecycle(attempt: Attempt): Coroutine<Attempt> {
  const t = new AttemptInfo(attempt);
  yield* attempt.plan.wrappers ? runWrapped(attempt, t, 0) : runLevels(attempt, t);
  if (attempt.checks) yield* finishChecks(attempt);
  attempt.end();
  return attempt;
}

function runWrapped(attempt: Attempt, t: AttemptInfo, index: number): Coroutine<void> {
  const wrapper = attempt.plan.wrappers?.[index];
  if (!wrapper) return runLevels(attempt, t);
  const inside = runBetweenHooks(attempt, t, wrapper, index);
  return wrapper.around ? runAround(attempt, t, wrapper.around, inside) : inside;
}

function* runBetweenHooks(
  attempt: Attempt,
  t: AttemptInfo,
  wrapper: Wrapper,
  index: number,
): Coroutine<void> {
  let ready = true;
  for (const hook of wrapper.befores) ready &&= yield* runForeignHook(attempt, hook);
  if (ready) yield* runWrapped(attempt, t, index + 1);
  if (wrapper.afters.length > 0) yield afterMicrotasks();
  for (const hook of wrapper.afters) yield* runForeignHook(attempt, hook);
}

/** Jest and fast-check let pending promise callbacks run between their hooks. */
function* runForeignHook(attempt: Attempt, hook: Step): Coroutine<boolean> {
  const done = callStep(attempt, hook, hook.callback);
  const succeeded = done instanceof Promise ? yield* waitFor(done) : done;
  yield afterMicrotasks();
  return succeeded;
}

function* runLevels(attempt: Attempt, t: AttemptInfo): Coroutine<void> {
  if (!attempt.plan.autoFixtures || (yield* setUpAutoFixtures(attempt, t))) yield* runLevel(attempt, t, 0);
  yield* closeNamed(attempt, t);
  // A hook of Jest's that follows the case must not be handed a fixture that is closed.
  attempt.autoValues = undefined;
}

/** Asks for what `forEachTest` has named. Returns whether the test can go on. */
export function* setUpAutoFixtures(attempt: Attempt, t: AttemptInfo): Coroutine<boolean> {
  const values = (attempt.autoValues = new Map<Step, unknown>());
  for (const step of attempt.plan.autoFixtures ?? []) {
    const done = callStep(
      attempt,
      step,
      () => step.callback(t),
      (value) => values.set(step, value),
    );
    if (!(done instanceof Promise ? yield done : done) || attempt.skip) return false;
  }
  return true;
}

/** The last part of a test: its named fixtures close, after all its levels. */
export function* closeNamed(attempt: Attempt, t: AttemptInfo): Coroutine<void> {
  if (attempt.checks) yield* finishChecks(attempt);
  attempt.levelsClosed = true;
  const named = AttemptInfo.namedFixturesOf(t);
  if (named) yield* named.close();
  if (attempt.checks) yield* finishChecks(attempt);
}

function* runLevel(attempt: Attempt, t: AttemptInfo, depth: number): Coroutine<void> {
  const level = attempt.plan.levels[depth] as Context;
  const parentSlot = attempt.slot;
  const parentDefers = attempt.deferred.length;
  let ready: unknown = level.factory ? build(attempt, t, level.factory) : true;
  if (ready instanceof Promise) ready = yield ready;
  if (ready && level.factory) ready = passesAudit(attempt, level.factory);
  if (ready) yield* insideArounds(attempt, t, level, depth, 0);
  if (attempt.checks) yield* finishChecks(attempt);
  if (attempt.deferred.length > parentDefers) yield* runDefers(attempt, parentDefers);
  attempt.slot = parentSlot;
}

function insideArounds(
  attempt: Attempt,
  t: AttemptInfo,
  level: Context,
  depth: number,
  index: number,
): Coroutine<void> {
  const around = level.arounds[index];
  if (!around) return runHooksAndInner(attempt, t, level, depth);
  return runAround(attempt, t, around, insideArounds(attempt, t, level, depth, index + 1));
}

function* runHooksAndInner(attempt: Attempt, t: AttemptInfo, level: Context, depth: number): Coroutine<void> {
  let ready: unknown = true;
  for (const before of level.befores) {
    ready = call(attempt, t, before);
    if (ready instanceof Promise) ready = yield ready;
    if (!ready) break;
  }
  if (ready && depth + 1 < attempt.plan.levels.length) {
    yield* runLevel(attempt, t, depth + 1);
  } else if (ready && !attempt.skip && passesAudit(attempt, attempt.plan.body)) {
    // Bound functions add no frame to the stack.
    const { body } = attempt.plan;
    yield callStep.bind(
      undefined,
      attempt,
      body,
      body.callback.bind(attempt.fixture, attempt.fixture, t),
      undefined,
      undefined,
    );
    if (attempt.checks) yield* finishChecks(attempt);
    attempt.bodyEnded = true;
  }
  for (const after of level.afters) {
    const done = call(attempt, t, after);
    if (done instanceof Promise) yield done;
  }
}

function build(attempt: Attempt, t: AttemptInfo, factory: Step): StepResult {
  const make = (): unknown => {
    if (factory.kind === "fixture") return factory.callback.call(undefined, t);
    return factory.callback.call(attempt.fixture, attempt.fixture, t);
  };
  return callStep(attempt, factory, make, (fixture) => {
    attempt.slot = { made: false, value: undefined };
    attempt.store(fixture);
  });
}

function call(attempt: Attempt, t: AttemptInfo, step: Step): StepResult {
  const { fixture } = attempt;
  const accept = step.kind === "updateFixture" ? (result: unknown): void => attempt.store(result) : undefined;
  return callStep(attempt, step, () => step.callback.call(fixture, fixture, t), accept);
}

function passesAudit(attempt: Attempt, step: Step): boolean {
  const { auditFixture } = attempt.dependencies;
  if (!auditFixture || !attempt.slot.made) return true;
  const visit = visits.get(attempt) ?? { testName: fullNameOf(attempt.plan) };
  visits.set(attempt, visit);
  const complaint = auditFixture(attempt.slot.value, visit);
  if (complaint !== undefined) attempt.refuse(step, complaint);
  return complaint === undefined;
}

/**
 * Runs `inside` from within the user's call to `next()`, which carries its async context along.
 * `next()` never rejects: the code after it always runs, and no `catch` can hide a failure.
 */
export function* runAround(
  attempt: Attempt,
  t: TestInfo,
  step: Step,
  inside: Coroutine<void>,
): Coroutine<void> {
  const UsersPromise = attempt.dependencies.realm.Promise;
  const execution = new StepExecution(attempt, step);
  const refuse = (mistake: string): void => {
    // A plugin of fast-check's may pass over a case, or stop waiting for it.
    if (step.kind === "around") attempt.refuse(step, `around() in ${labelOf(step.context)} ${mistake}`);
  };
  let called = false;
  let returned = false;
  let unfinished: Promise<void> | undefined;

  const comeBack = (): void => {
    unfinished = undefined;
    attempt.execution = execution;
    execution.clock.restart();
    execution.clock.release();
    execution.stopwatch?.resume();
  };
  const next = (): Promise<void> => {
    if (returned) return UsersPromise.resolve();
    if (called) {
      refuse("called next() twice. Call it once. To repeat a test with a fresh fixture, use transform().");
      return UsersPromise.resolve(unfinished);
    }
    called = true;
    // What is inside has limits of its own.
    execution.clock.hold();
    execution.stopwatch?.stop();
    const finished = drive(inside);
    if (finished) unfinished = finished.then(comeBack);
    else comeBack();
    return UsersPromise.resolve(unfinished);
  };

  const { fixture } = attempt;
  const attempted = callStep(
    attempt,
    step,
    () => step.callback.call(fixture, fixture, next, t),
    undefined,
    execution,
  );
  const succeeded = attempted instanceof Promise ? yield* waitFor(attempted) : attempted;
  returned = true;
  if (unfinished) {
    if (succeeded) refuse("returned before next() had finished. Write `await next()` or `return next()`.");
    yield unfinished;
  } else if (succeeded && !called && !attempt.skip) {
    refuse("never called next(), so the test did not run. Write `await next()`, or skip with t.skip().");
  }
}
