import type { Site } from "../../model/context";
import { errorAt } from "../../model/site";
import { SkipSignal } from "../steps/skip";
import type { TestAttempt } from "../steps/test-attempt";
import { isThenable } from "../steps/thenables";
import { callerIn, record, track } from "./unfinished";

/** `t.soft`. `site` is the line that called it. */
export function soft(attempt: TestAttempt, check: () => unknown, site: Site): undefined | Promise<void> {
  const caller = callerIn(attempt);
  const judge = (result: unknown): undefined => {
    if (result === false) record(caller, errorAt(site, "The check of t.soft() gave false."));
  };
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
    result = check();
  } catch (thrown) {
    return fail(thrown);
  }
  if (!isThenable(result)) return judge(result);
  const judged = attempt.dependencies.realm.Promise.resolve(result).then(judge, fail);
  // It rejects only with a skip, which has been recorded.
  const ignore = (): undefined => undefined;
  track(caller, judged, ignore, () => {
    judged.catch(ignore);
  });
  return judged;
}
