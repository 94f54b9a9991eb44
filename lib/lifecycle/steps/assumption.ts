import { SkipSignal } from "./skip";
import { StepExecution } from "./step-execution";

/** What `assume(false)` throws. It is recorded as well, in case the user's own code catches it. */
export function falseAssumption(reason: string | undefined): Error {
  const skip = { assumption: true, reason };
  const execution = StepExecution.current;
  if (execution && !execution.expiry && !execution.attempt.ended) execution.attempt.skip ??= skip;
  return SkipSignal.of(skip);
}
