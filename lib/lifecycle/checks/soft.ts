import type { Site } from "../../model/context";
import { SkipSignal } from "../steps/skip";
import type { TestAttempt } from "../steps/test-attempt";
import { isThenable } from "../steps/thenables";
import { checkResult } from "./result";
import { callerIn, record, track } from "./unfinished";

/** `t.soft`. `site` is the line that called it. */
export function soft(attempt: TestAttempt, check: () => unknown, site: Site): undefined | Promise<void> {
  const caller = callerIn(attempt);
  const fail = (thrown: unknown): undefined => {
    const skip = SkipSignal.read(thrown);
    if (!skip) {
      record(caller, thrown);
      return;
    }
    attempt.skip ??= skip;
    throw thrown;
  };
  let result: unknown;
  try {
    result = checkResult(check(), "The check of t.soft() gave", site);
  } catch (thrown) {
    return fail(thrown);
  }
  if (!isThenable(result)) return undefined;
  const ignore = (): undefined => undefined;
  const work = attempt.dependencies.realm.Promise.resolve(result).then(ignore, fail);
  // It rejects only with a skip, which has been recorded.
  const silence = (): void => {
    work.catch(ignore);
  };
  track(caller, { verb: "t.soft()", site, work, onJoined: silence, abandon: silence });
  return work;
}
