import type { ApprovalRequest } from "../steps/plan";
import type { TestAttempt } from "../steps/test-attempt";
import { callerIn, record } from "./unfinished";

/** `t.approve`. Like a snapshot's, a mismatch fails the test and lets it go on, so that one run shows them all. */
export function approve(attempt: TestAttempt, request: ApprovalRequest): void {
  const caller = callerIn(attempt);
  // A step that ran out of time must not speak for the attempt after it.
  if (caller.execution?.expiry) return;
  const { error, isMistake } = attempt.dependencies.approve?.(request, attempt.plan) ?? {};
  if (error && isMistake) attempt.attribute(error, []);
  if (error) record(caller, error);
}
