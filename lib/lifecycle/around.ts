import { labelOf, type Step } from "../model/context";
import type { TestInfo } from "../model/test-info";
import { callStep } from "./steps/call-step";
import { drive, waitFor, type Coroutine } from "./steps/coroutine";
import { StepExecution } from "./steps/step-execution";
import type { TestAttempt } from "./steps/test-attempt";

/**
 * Runs `inside` from within the user's call to `next()`, which carries its async context along.
 * `next()` never rejects: the code after it always runs, and no `catch` can hide a failure.
 */
export function* runAround(
  attempt: TestAttempt,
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
