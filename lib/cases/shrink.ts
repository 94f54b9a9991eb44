import { watchForChange } from "../diagnostics/object-graph";
import { now } from "../lifecycle/steps/clock";
import type { Coroutine } from "../lifecycle/steps/coroutine";
import type { Failure } from "../lifecycle/steps/plan";
import type { TestAttempt } from "../lifecycle/steps/test-attempt";
import { isStateful, printableValues, type Case, type CaseAddress, type CaseGenerator } from "./generator";

export interface Counterexample {
  readonly address: CaseAddress;
  readonly generated: Case;
  readonly printable: readonly unknown[];
  readonly failures: readonly Failure[];
}

/** Each smaller case that hangs takes a whole time limit, so shrinking a hang has to give up at some point. */
const MOST_MS_HANGING: number = 10_000;

/**
 * Finds the smallest case that still fails. Smaller cases share objects with the larger one,
 * so when a body has changed its values they are made again from their address.
 */
export function* shrink(
  generator: CaseGenerator,
  first: Counterexample,
  tryCase: (generated: Case) => Coroutine<TestAttempt>,
): Coroutine<{ smallest: Counterexample; cutShort?: string }> {
  let smallest = first;
  let candidates: Iterator<Case, unknown> | undefined = generator.shrinksOf(first.generated);
  let hangingMs = 0;
  for (let index = 0; hangingMs < MOST_MS_HANGING; index++) {
    let next: IteratorResult<Case, unknown>;
    try {
      candidates ??= generator.shrinksOf(generator.remake(smallest.address) ?? smallest.generated, index);
      next = candidates.next();
    } catch (error) {
      // The failure in hand matters more than this one.
      return { smallest, cutShort: `until an arbitrary threw ${String(error)}` };
    }
    if (next.done) return { smallest };
    const generated: Case = next.value;
    const before = isStateful(generated) ? undefined : printableValues(generated.value_);
    const hasChanged = before ? watchForChange(generated.value_) : undefined;
    const startedAt = now();
    const attempt = yield* tryCase(generated);
    if (attempt.timedOut) hangingMs += now() - startedAt;
    if (attempt.failures.length > 0) {
      const address = { ...smallest.address, shrinks: [...smallest.address.shrinks, index] };
      smallest = {
        address,
        generated,
        failures: attempt.failures,
        printable: before ?? printableValues(generated.value_),
      };
      candidates = generator.shrinksOf(generated);
      index = -1;
    }
    if (hasChanged?.()) candidates = undefined;
  }
  return { smallest, cutShort: "until smaller cases had hung for 10 s" };
}
