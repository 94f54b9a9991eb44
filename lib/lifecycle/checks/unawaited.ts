import type { Site } from "../../model/context";
import { nextTurnOfLoop } from "../steps/clock";
import type { TestAttempt } from "../steps/test-attempt";
import { callerIn, record, track } from "./unfinished";

const NOT_AWAITED: string = "This assertion was not awaited. Put await before its expect(), or return it.";

/** Keeps a test from ending before an `expect(…).resolves` or `.rejects` has. Returns the promise to hand to the test. */
export function trackAssertion(
  attempt: TestAttempt,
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
