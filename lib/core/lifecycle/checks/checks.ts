import type { Site } from "../../model/context";
import { nextTurnOfLoop } from "../steps/clock";
import { isThenable } from "../steps/coroutine";
import type { ApprovalRequest } from "../steps/plan";
import { SkipSignal } from "../steps/skip";
import type { Attempt } from "../steps/test-attempt";
import { checkResult } from "./returned";
import { callerIn, record, track } from "./unfinished";

/** `t.soft`. `site` is the line that called it. */
export function soft(attempt: Attempt, check: () => unknown, site: Site): undefined | Promise<void> {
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

/** `t.approve`. Like a snapshot's, a mismatch fails the test and lets it go on, so that one run shows them all. */
export function approve(attempt: Attempt, request: ApprovalRequest): void {
  const caller = callerIn(attempt);
  // A step that ran out of time must not speak for the attempt after it.
  if (caller.execution?.expiry) return;
  const { error, isMistake } = attempt.dependencies.approve?.(request, attempt.plan) ?? {};
  if (error && isMistake) attempt.attribute(error, []);
  if (error) record(caller, error);
}

const NOT_AWAITED = "This assertion was not awaited. Put await before its expect(), or return it.";

/** Keeps a test from ending before an `expect(…).resolves` or `.rejects` has. Returns the promise to hand to the test. */
export function trackAssertion(
  attempt: Attempt,
  assertion: PromiseLike<unknown>,
  verb: string,
  site: Site,
): PromiseLike<unknown> {
  const caller = callerIn(attempt);
  let hasFailed = false;
  const handedOut = assertion.then(undefined, (error: unknown) => {
    hasFailed = true;
    attempt.explainIfUncaught(error, NOT_AWAITED);
    throw error;
  });
  const silence = (): void => {
    handedOut.then(undefined, () => undefined);
  };
  // Only Node knows whether the test has handled a failure, and it says so at the next turn of its loop.
  const work = Promise.resolve(assertion).then(undefined, nextTurnOfLoop);
  const onJoined = (): void => {
    if (hasFailed) return;
    handedOut.then(undefined, (error: unknown) => {
      attempt.explain(error, NOT_AWAITED);
      record(caller, error);
    });
  };
  track(caller, { verb, site, work, onJoined, abandon: silence });
  return handedOut;
}
