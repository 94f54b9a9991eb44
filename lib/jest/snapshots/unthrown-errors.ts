import type { ExpectState } from "../../host/internals/expect-state";
import { PollTry } from "../../lifecycle/checks/poll-try";
import type { Verdicts } from "../errors/verdicts";
import type { RunningTests } from "../running-tests";
import type { CaseSnapshots } from "./case-snapshots";

/** Snapshot matchers record their errors in one list, which Jest hands to whichever test ends next. This sorts them. */
export function sortUnthrownErrors(
  expectState: ExpectState,
  running: RunningTests,
  cases: CaseSnapshots,
  verdicts: Verdicts,
): void {
  expectState.divertUnthrownErrors((error) => {
    const {
      attempt,
      step,
      entries: [entry],
    } = running.current;
    const pollTry = PollTry.current;
    if (pollTry) pollTry.failures.push(cases.withTrueKey(error));
    else if (attempt && step) attempt.fail(step, cases.withTrueKey(error));
    else if (entry?.concurrent) verdicts.hold(entry, error);
    else return false;
    return true;
  });
}
