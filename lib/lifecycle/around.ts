import { labelOf, type Step } from "../model/context";
import type { TestInfo } from "../model/test-info";
import { attempt } from "./steps/attempt";
import { drive, waitFor, type Steps } from "./steps/drive";
import type { Run } from "./steps/run";
import { Turn } from "./steps/turn";

/**
 * Runs `inside` from within the user's call to `next()`, which carries its async context along.
 * `next()` never rejects: the code after it always runs, and no `catch` can hide a failure.
 */
export function* runAround(run: Run, t: TestInfo, step: Step, inside: Steps<void>): Steps<void> {
  const UsersPromise = run.surroundings.realm.Promise;
  const turn = new Turn(run, step);
  const refuse = (mistake: string): void =>
    run.refuse(step, `around() in ${labelOf(step.context)} ${mistake}`);
  let called = false;
  let returned = false;
  let unfinished: Promise<void> | undefined;

  const comeBack = (): void => {
    unfinished = undefined;
    run.turn = turn;
    turn.clock.restart();
    turn.clock.release();
    turn.stopwatch?.resume();
  };
  const next = (): Promise<void> => {
    if (returned) return UsersPromise.resolve();
    if (called) {
      refuse("called next() twice. Call it once. To repeat a test with a fresh fixture, use transform().");
      return UsersPromise.resolve(unfinished);
    }
    called = true;
    // What is inside has limits of its own.
    turn.clock.hold();
    turn.stopwatch?.stop();
    const finished = drive(inside);
    if (finished) unfinished = finished.then(comeBack);
    else comeBack();
    return UsersPromise.resolve(unfinished);
  };

  const { fixture } = run;
  const attempted = attempt(run, step, () => step.callback.call(fixture, fixture, next, t), undefined, turn);
  const succeeded = attempted instanceof Promise ? yield* waitFor(attempted) : attempted;
  returned = true;
  if (unfinished) {
    if (succeeded) refuse("returned before next() had finished. Write `await next()` or `return next()`.");
    yield unfinished;
  } else if (succeeded && !called && !run.skip) {
    refuse("never called next(), so the test did not run. Write `await next()`, or skip with t.skip().");
  }
}
