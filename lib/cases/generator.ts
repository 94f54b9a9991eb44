import * as fc from "fast-check";
import { isPlainData } from "../diagnostics/reflection";
import { remember } from "../diagnostics/undo";
import { SeededRandom, seedFor } from "../lifecycle/random";

/** How to make a case again, whatever its values are: which run it was, then which shrink at each step. */
export interface CaseAddress {
  /** Jest's seed. */
  readonly seed: number;
  readonly run: number;
  readonly shrinks: readonly number[];
}

export type Case = fc.Value<unknown[]>;

/** Makes one property's cases with fast-check. */
export class CaseGenerator {
  readonly #property: fc.IRawProperty<unknown[]>;
  #seeds: { jest: number; own: number } | undefined;

  constructor(
    arbitraries: readonly unknown[],
    private readonly fullName: string,
  ) {
    const inputs = arbitraries as [fc.Arbitrary<unknown>];
    this.#property = fc.property(...inputs, () => true);
  }

  generate(seed: number, run: number): Case {
    if (this.#seeds?.jest !== seed) this.#seeds = { jest: seed, own: seedFor(seed, this.fullName) };
    // Stream 0 is t.random()'s.
    return this.#property.generate(new fc.Random(SeededRandom.from(this.#seeds.own, run + 1)), run);
  }

  shrinksOf(generated: Case, skipped: number = 0): Iterator<Case, unknown> {
    return this.#property.shrink(generated).drop(skipped);
  }

  /** Undefined if the arbitraries have changed so that the address leads nowhere. */
  remake({ seed, run, shrinks }: CaseAddress): Case | undefined {
    let found = this.generate(seed, run);
    for (const skipped of shrinks) {
      const next = this.shrinksOf(found, skipped).next();
      if (next.done) return undefined;
      found = next.value;
    }
    return found;
  }
}

/** Commands, functions and streams record how they were used, and shrink and print by that record. */
export function keepsRecord(generated: Case): boolean {
  return generated.hasToBeCloned;
}

/** Returns a function that undoes a body's changes to such a case, except to the records that it shrinks by. */
export function rememberPlainValues(generated: Case): () => void {
  return remember(generated.value_, (value) => fc.hasCloneMethod(value) && !isPlainData(value));
}
