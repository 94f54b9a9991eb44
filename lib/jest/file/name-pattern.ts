import type { Circus } from "@jest/types";
import { suffixOf, type Combination } from "../../core/lifecycle/steps/variants";
import type { Definition } from "../../core/model/context";
import { configure, fullNameOfEntry, testsIn, type TestEntry } from "../../host/circus/entries";
import { originalOf } from "../../host/circus/reruns";
import { printable, shellWord } from "../../util/terminal";
import { escapeRegExp } from "../../util/text";

/**
 * What `-t` selects beyond the tests whose own names it matches. A pattern with ` = ` in it may match the title of a
 * variant, `name [repository = memory]`, or the name of a theory's case, `name: hours = 4`.
 */
export class NamePattern {
  /** Each combination of the fixtures that the pattern names. */
  readonly #combinations: readonly Combination[];
  /** For each test that runs although its own name does not match: the combinations with which it does. */
  readonly #selected: Map<TestEntry, readonly Combination[]> = new Map();

  private constructor(
    private readonly pattern: RegExp,
    definitions: readonly Definition[],
  ) {
    // The pattern as a title would spell it.
    const text = pattern.source.replace(/\\(.)/g, "$1").toLowerCase();
    const placeOf = ({ name }: Definition): number => text.indexOf(`${name.toLowerCase()} = `);
    const named = [...new Map(definitions.map((each) => [each.name, each])).values()].filter(
      (each) => placeOf(each) >= 0,
    );
    let combinations: Combination[] = [new Map()];
    for (const { name, variants = new Map() } of named.sort((a, b) => placeOf(a) - placeOf(b))) {
      const longer = combinations.flatMap((each) =>
        [...variants.keys()].map((variant: string) => new Map(each).set(name, variant)),
      );
      combinations = [...combinations, ...longer];
    }
    this.#combinations = combinations;
  }

  /** Undefined unless the pattern may select a variant or a case. `definitions` gives the file's fixtures with variants. */
  static read(
    { testNamePattern }: Circus.State,
    definitions: () => readonly Definition[],
  ): NamePattern | undefined {
    return testNamePattern && /\\? =\\? /.test(testNamePattern.source)
      ? new NamePattern(testNamePattern, definitions())
      : undefined;
  }

  /**
   * Takes the choice of tests over from Jest. `caseNamesOf` gives the names of a theory's cases, none for another test
   * that can ask for a fixture, and undefined for one that cannot.
   */
  select(state: Circus.State, caseNamesOf: (entry: TestEntry) => Iterable<string> | undefined): void {
    for (const entry of testsIn(state.rootDescribeBlock)) {
      if (this.pattern.test(fullNameOfEntry(entry))) continue;
      const caseNames = caseNamesOf(entry);
      const names = [undefined, ...(caseNames ?? [])];
      const matching =
        caseNames &&
        this.#combinations.filter((each) => names.some((name) => this.#matches(entry, each, name)));
      if (matching?.length) this.#selected.set(entry, matching);
      else configure(entry, { mode: "skip" });
    }
    Object.assign(state, { testNamePattern: undefined });
  }

  /** The variants of a fixture that the test is to run with. */
  narrow(entry: TestEntry, fixture: string, variants: readonly string[]): readonly string[] {
    const matching = this.#selected.get(originalOf(entry));
    if (!matching?.every((each) => each.has(fixture))) return variants;
    return variants.filter((variant) => matching.some((each) => each.get(fixture) === variant));
  }

  /** Undefined if all of a theory's cases are to run. */
  caseFilterFor(entry: TestEntry): ((caseName: string) => boolean) | undefined {
    const matching = this.#selected.get(originalOf(entry));
    if (!matching || matching.some((each) => this.#matches(entry, each))) return undefined;
    return (caseName) => matching.some((each) => this.#matches(entry, each, caseName));
  }

  /** Whether a run was needed only to learn that it has none of the variants that are wanted. */
  isUnwanted(entry: TestEntry, combination: Combination): boolean {
    const matching = this.#selected.get(originalOf(entry));
    const isPartOfRun = (each: Combination): boolean =>
      [...each].every(([name, variant]) => combination.get(name) === variant);
    return matching !== undefined && !matching.some(isPartOfRun);
  }

  /** A title that was pasted as it is counts too, though its brackets mean something else in a pattern. */
  #matches(entry: TestEntry, combination: Combination, caseName?: string): boolean {
    const title =
      fullNameOfEntry(entry) + suffixOf(combination) + (caseName === undefined ? "" : `: ${caseName}`);
    return this.pattern.test(title) || title.toLowerCase().includes(this.pattern.source.toLowerCase());
  }
}

/** The line of a failure that says how to run nothing but that variant or case. */
export function describePattern(title: string): string {
  return `To run only this: -t ${shellWord(printable(`^${escapeRegExp(title)}$`))}`;
}
