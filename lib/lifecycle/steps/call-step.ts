import type { Step } from "../../model/context";
import { StepExecution } from "./step-execution";
import type { TestAttempt } from "./test-attempt";
import { isThenable } from "./thenables";

/** Whether a step finished without throwing, skipping or running out of time. A promise never rejects. */
export type StepResult = boolean | Promise<boolean>;

/** Calls a step, and records on `attempt` whatever goes wrong. */
export function callStep(
  attempt: TestAttempt,
  step: Step,
  call: () => unknown,
  accept?: (result: unknown) => void,
  execution: StepExecution = new StepExecution(attempt, step),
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
