import { subjectOf, type Step } from "../../model/context";
import { drive, isThenable, type Coroutine } from "./coroutine";
import type { Failure } from "./plan";
import { StepExecution } from "./step-execution";
import { Attempt } from "./test-attempt";

/** Whether a step finished without throwing, skipping or running out of time. A promise never rejects. */
export type StepResult = boolean | Promise<boolean>;

/** Calls a step, and records on `attempt` whatever goes wrong. */
export function callStep(
  attempt: Attempt,
  step: Step,
  call: () => unknown,
  accept?: (result: unknown) => void,
  execution = new StepExecution(attempt, step),
): StepResult {
  attempt.execution = execution;
  try {
    const result = execution.call(call);
    if (isThenable(result)) {
      if (accept) attempt.noteAwaited(step, result);
      return settle(execution, result, accept);
    }
    execution.finish();
    accept?.(result);
    return true;
  } catch (thrown) {
    execution.finish();
    attempt.caught(step, thrown);
    return false;
  }
}

function settle(
  execution: StepExecution,
  result: PromiseLike<unknown>,
  accept: ((result: unknown) => void) | undefined,
): Promise<boolean> {
  const { attempt, step, clock } = execution;
  return new Promise((resolve) => {
    const finish = (succeeded: boolean, record: () => void): void => {
      if (execution.finished) return;
      execution.finish();
      clock.stop();
      record();
      resolve(succeeded);
    };
    execution.stopWaiting = (): void => finish(false, () => undefined);
    clock.start(() =>
      finish(false, () => {
        const error = execution.expire();
        attempt.fail(step, error);
        attempt.abort(error);
      }),
    );
    Promise.resolve(result).then(
      (value) => finish(true, () => accept?.(value)),
      (thrown: unknown) => finish(false, () => attempt.caught(step, thrown)),
    );
  });
}

/** Adds a clean-up to the level that is open. */
export function defer(attempt: Attempt, callback: () => unknown): void {
  const step: Step = { kind: "defer", context: attempt.step.context, site: attempt.step.site, callback };
  if (attempt.ended || attempt.levelsClosed) deferLate(attempt, step);
  else attempt.deferred.push(step);
}

/** Runs at once a clean-up that came after its scope had closed. */
export function deferLate(ended: Attempt, step: Step): void {
  ended.dependencies.adopt(Promise.resolve(drive(runLate(ended, step))), ended.plan);
}

export function runDeferred(attempt: Attempt, step: Step): StepResult {
  return callStep(attempt, step, () => step.callback.call(undefined));
}

/** Runs what was deferred since the stack was `depth` high, last in, first out. */
export function* runDefers(attempt: Attempt, depth: number): Coroutine<void> {
  while (attempt.deferred.length > depth) {
    const done = runDeferred(attempt, attempt.deferred.pop() as Step);
    if (done instanceof Promise) yield done;
  }
}

function* runLate(ended: Attempt, step: Step): Coroutine<Failure[]> {
  const { body, name } = ended.plan;
  const attempt = new Attempt(ended.plan, ended.dependencies);
  yield Promise.resolve(runDeferred(attempt, step));
  const heading = `After ${body.kind === "test" ? `the test "${name}"` : subjectOf(body)} had ended`;
  return attempt.failures.map((failure) => ({ ...failure, heading }));
}
