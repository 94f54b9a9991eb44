import type { Site } from "../../model/context";
import { errorAt } from "../../model/site";
import type { Run } from "../steps/run";
import { SkipSignal } from "../steps/skip";
import { isThenable } from "../steps/thenables";
import { callingStep, record, track } from "./unfinished";

/** `t.soft`. `site` is the line that called it. */
export function soft(run: Run, check: () => unknown, site: Site): undefined | Promise<void> {
  const step = callingStep(run);
  const judge = (result: unknown): undefined => {
    if (result === false) record(run, step, errorAt(site, "The check of t.soft() gave false."));
  };
  const fail = (thrown: unknown): undefined => {
    const skip = SkipSignal.read(thrown);
    if (!skip) return void record(run, step, thrown);
    run.skip ??= skip;
    throw thrown;
  };
  let result: unknown;
  try {
    result = check();
  } catch (thrown) {
    return fail(thrown);
  }
  if (!isThenable(result)) return judge(result);
  const judged = run.surroundings.realm.Promise.resolve(result).then(judge, fail);
  // It rejects only with a skip, which has been recorded.
  track(run, step, judged, () => undefined);
  return judged;
}
