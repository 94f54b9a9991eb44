import type { Site } from "../../model/context";
import type { TestAttempt } from "../steps/test-attempt";
import { callerIn, record } from "./unfinished";

/** `t.approve`. Like a snapshot's, a mismatch fails the test and lets it go on, so that one run shows them all. */
export function approve(attempt: TestAttempt, file: string, value: unknown, site: Site): void {
  const caller = callerIn(attempt);
  // A step that ran out of time must not speak for the attempt after it.
  if (caller.execution?.expiry) return;
  const error = attempt.dependencies.approve?.(file, value, site, attempt.plan);
  if (error) record(caller, error);
}
