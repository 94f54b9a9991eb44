export const MOST_COMBINATIONS = 1000;

/** A variant for each of some fixtures, by their names, in the order that they were asked for. */
export type Combination = ReadonlyMap<string, string>;

/** What follows a test's title, such as ` [repository = postgres, cache = off]`. It is empty if there is no variant. */
export function suffixOf(combination: Combination | undefined): string {
  if (!combination?.size) return "";
  return ` [${[...combination].map(([name, variant]) => `${name} = ${variant}`).join(", ")}]`;
}

/** The variants of one run of a test, through all its attempts and cases. The test shows which it needs by asking. */
export class VariantChoice {
  readonly combination: Map<string, string>;
  #untried: Combination[] = [];

  constructor(
    /** What an earlier run of the test had asked for up to the point where this one differs. */
    readonly preset: Combination,
    /** How many variants each fixture has that any run of the test has asked for. */
    private readonly sizes: Map<string, number>,
  ) {
    this.combination = new Map(preset);
  }

  /** Picks one of `variants`, and notes the others for later runs. Undefined if there is none, or they are too many. */
  choose(fixture: string, variants: readonly string[]): string | undefined {
    const chosen = this.combination.get(fixture);
    if (chosen !== undefined) return chosen;
    this.sizes.set(fixture, variants.length);
    const [first, ...others] = variants;
    const count = [...this.combination.keys(), fixture].reduce(
      (product, name) => product * (this.sizes.get(name) ?? 1),
      1,
    );
    if (count > MOST_COMBINATIONS) this.#untried = [];
    if (first === undefined || count > MOST_COMBINATIONS) return undefined;
    // The fixture that was asked for last changes fastest, as in nested loops.
    this.#untried.unshift(...others.map((other) => new Map(this.combination).set(fixture, other)));
    this.combination.set(fixture, first);
    return first;
  }

  /** The runs that this one has shown to be needed, in the order to run them. */
  takeUntried(): Combination[] {
    return this.#untried.splice(0);
  }
}
