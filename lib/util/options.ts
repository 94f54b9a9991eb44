/** What one option accepts. */
export interface OptionRule {
  fits(value: unknown): boolean;
  /** The same in words, such as "true or false". */
  readonly wanted: string;
}

export type OptionRules = Readonly<Record<string, OptionRule>>;

/** How the owner of some options words its errors. */
interface Refusals {
  unknown(name: string, known: string): never;
  invalid(name: string, value: unknown, wanted: string): never;
}

export const BOOLEAN: OptionRule = { fits: (value) => typeof value === "boolean", wanted: "true or false" };

export const MILLISECONDS: OptionRule = {
  fits: (value) => typeof value === "number" && value >= 0,
  wanted: "a number of milliseconds",
};

export function wholeNumberFrom(least: number): OptionRule {
  return {
    fits: (value) => Number.isSafeInteger(value) && (value as number) >= least,
    wanted: `a whole number of at least ${least}`,
  };
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Checks `given` against the rules, and returns the options that are set. An undefined option counts as left out. */
export function readOptions<Options>(given: object, rules: OptionRules, refuse: Refusals): Partial<Options> {
  const options: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    const rule = Object.hasOwn(rules, name) ? rules[name] : undefined;
    if (!rule)
      return refuse.unknown(
        name,
        Object.keys(rules)
          .join(", ")
          .replace(/, (?=\w+$)/, " and "),
      );
    if (value === undefined) continue;
    if (!rule.fits(value)) return refuse.invalid(name, value, rule.wanted);
    options[name] = value;
  }
  return options as Partial<Options>;
}
