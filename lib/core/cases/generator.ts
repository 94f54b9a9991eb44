import * as fc from "fast-check";
import { isObject, isPlainData } from "../../util/reflection";
import { Checkpoint } from "../diagnostics/checkpoint";
import { SeededRandom, seedFor } from "../lifecycle/random";
import type { CaseAddress } from "./kept-case";
import { Calls } from "./rules";
import { Sequences } from "./sequences";

export type Generate = fc.IRawProperty<unknown[]>["generate"];

export type Case = fc.Value<unknown[]>;

/** Makes one property's cases with fast-check. */
export class CaseGenerator {
  readonly #property: fc.IRawProperty<unknown[]>;
  readonly #generate: Generate;
  #seeds: { jest: number; own: number } | undefined;

  constructor(
    private readonly arbitraries: readonly unknown[],
    private readonly fullName: string,
    decorate?: (generate: Generate) => Generate,
  ) {
    const inputs = arbitraries as [fc.Arbitrary<unknown>];
    this.#property = fc.property(...inputs, () => true);
    const generate: Generate = (random, run) => this.#property.generate(random, run);
    this.#generate = decorate ? decorate(generate) : generate;
  }

  generate(seed: number, run: number): Case {
    if (this.#seeds?.jest !== seed) this.#seeds = { jest: seed, own: seedFor(seed, this.fullName) };
    // Stream 0 is t.random()'s.
    return this.#generate(new fc.Random(SeededRandom.from(this.#seeds.own, run + 1)), run);
  }

  shrinksOf(generated: Case, skipped = 0): Iterator<Case, unknown> {
    return this.#property.shrink(generated).drop(skipped);
  }

  /** Undefined if the arbitraries have changed so that the address leads nowhere. */
  remake({ seed, run, picks, shrinks }: CaseAddress): Case | undefined {
    const [first] = this.arbitraries;
    if (first instanceof Sequences) first.picks = picks;
    let found: Case;
    try {
      found = this.generate(seed, run);
    } finally {
      if (first instanceof Sequences) first.picks = undefined;
    }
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
  return generated.hasToBeCloned || callsOf(generated)?.keepsRecord === true;
}

/** For undoing a body's changes to a case's values, except to the records that it shrinks by. */
export function checkpointOf(values: readonly unknown[]): Checkpoint | undefined {
  if (!values.some(isObject)) return undefined;
  return new Checkpoint(values, (value) => fc.hasCloneMethod(value) && !isPlainData(value));
}

/** Undefined unless it is the case of a stateful test. */
export function callsOf({ value_: [first] }: Case): Calls | undefined {
  return first instanceof Calls ? first : undefined;
}
