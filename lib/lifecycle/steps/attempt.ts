import type { Step } from "../../model/context";
import type { Run } from "./run";
import { isThenable } from "./thenables";
import { Turn } from "./turn";

/** Whether a step finished without throwing, skipping or running out of time. A promise never rejects. */
export type Attempt = boolean | Promise<boolean>;

/** Calls a step, and records on `run` whatever goes wrong. */
export function attempt(
  run: Run,
  step: Step,
  call: () => unknown,
  accept?: (result: unknown) => void,
  turn: Turn = new Turn(run, step),
): Attempt {
  run.turn = turn;
  try {
    const result = turn.call(call);
    if (isThenable(result)) {
      if (accept) run.noteAwaited(step, result);
      return settle(turn, result, accept);
    }
    turn.finish();
    accept?.(result);
    return true;
  } catch (thrown) {
    turn.finish();
    run.caught(step, thrown);
    return false;
  }
}

function settle(
  turn: Turn,
  result: PromiseLike<unknown>,
  accept: ((result: unknown) => void) | undefined,
): Promise<boolean> {
  const { run, step, clock } = turn;
  return new Promise((resolve) => {
    const finish = (succeeded: boolean, record: () => void): void => {
      if (turn.finished) return;
      turn.finish();
      clock.stop();
      record();
      resolve(succeeded);
    };
    clock.start(() =>
      finish(false, () => {
        const error = turn.expire();
        run.fail(step, error);
        run.abortController.abort(error);
      }),
    );
    Promise.resolve(result).then(
      (value) => finish(true, () => accept?.(value)),
      (thrown: unknown) => finish(false, () => run.caught(step, thrown)),
    );
  });
}
