import { SkipSignal } from "./skip";
import { Turn } from "./turn";

/** What `assume(false)` throws. It is recorded as well, in case the user's own code catches it. */
export function falseAssumption(reason: string | undefined): Error {
  const skip = { assumption: true, reason };
  const turn = Turn.current;
  if (turn && !turn.expiry && !turn.run.ended) turn.run.skip ??= skip;
  return SkipSignal.of(skip);
}
