import { labelOf, type Step } from "../model/context";
import { errorAt } from "../model/site";
import { Clock } from "./clock";
import type { Run } from "./run";

/** Whether a step finished without throwing, skipping or running out of time. A promise never rejects. */
export type Attempt = boolean | Promise<boolean>;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  const isObject = (typeof value === "object" && value !== null) || typeof value === "function";
  return isObject && typeof (value as { then?: unknown }).then === "function";
}

/** Calls a step, and records on `run` whatever goes wrong. */
export function attempt(
  run: Run,
  step: Step,
  call: () => unknown,
  accept?: (result: unknown) => void,
  clock?: Clock,
): Attempt {
  run.step = step;
  try {
    const result = call();
    if (isThenable(result)) return settle(run, step, result, accept, clock ?? new Clock(run.plan.timeout));
    accept?.(result);
    return true;
  } catch (thrown) {
    run.caught(step, thrown);
    return false;
  } finally {
    run.collectUnthrownErrors(step);
  }
}

function settle(
  run: Run,
  step: Step,
  result: PromiseLike<unknown>,
  accept: ((result: unknown) => void) | undefined,
  clock: Clock,
): Promise<boolean> {
  return new Promise((resolve) => {
    let waiting = true;
    // A step that has run out of time is abandoned: nothing that it does later counts.
    const finish = (succeeded: boolean, record: () => void): void => {
      if (!waiting) return;
      waiting = false;
      clock.stop();
      run.collectUnthrownErrors(step);
      record();
      resolve(succeeded);
    };
    run.clock = clock;
    clock.start(() => finish(false, () => timeOut(run, step)));
    Promise.resolve(result).then(
      (value) => finish(true, () => accept?.(value)),
      (thrown: unknown) => finish(false, () => run.caught(step, thrown)),
    );
  });
}

function timeOut(run: Run, step: Step): void {
  const subject = step.kind === "test" ? `the test "${run.plan.name}"` : `${step.kind}()`;
  const error = errorAt(
    step.site,
    `Exceeded timeout of ${run.plan.timeout} ms in ${subject} of ${labelOf(step.context)}.\n` +
      "Check that each promise it waits for settles, or raise the test's timeout.",
    run.surroundings.realm.Error,
  );
  run.timedOut = true;
  run.fail(step, error);
  run.abortController.abort(error);
}
