import type { Circus } from "@jest/types";
import { SkipSignal } from "../../core/lifecycle/steps/skip";
import { suffixOf, VariantChoice, type Combination } from "../../core/lifecycle/steps/variants";
import type { Definition, Step } from "../../core/model/context";
import { errorAt } from "../../core/model/site";
import {
  addErrors,
  configure,
  fullNameOfEntry,
  setSkipped,
  siteOfEntry,
  type TestEntry,
} from "../../host/circus/entries";
import type { ExpectState } from "../../host/circus/expect-state";
import { addCopy, originalOf } from "../../host/circus/reruns";
import type { NamePattern } from "./name-pattern";

/** One of the tests that Jest reports for a declared test with variants. */
interface Run {
  /** The title as declared. It has this one while it runs, so that all variants share their snapshots and their seed. */
  readonly name: string;
  readonly choice: VariantChoice;
  readonly sizes: Map<string, number>;
}

/** Runs a test again for each variant of the fixtures that it turns out to ask for, each time as a test of its own. */
export class TestVariants {
  /** Set if `-t` may select variants or cases. */
  pattern: NamePattern | undefined;
  readonly #runs: Map<TestEntry, Run> = new Map();

  constructor(
    /** Is called before a test's title first changes. */
    private readonly beforeRenaming: (entry: TestEntry) => void,
  ) {}

  choose(
    { name, variants = new Map<string, Step>() }: Definition,
    entry: TestEntry,
  ): string | Error | undefined {
    const all = [...variants.keys()];
    const wanted = this.pattern?.narrow(entry, name, all) ?? all;
    if (wanted.length === 0)
      return SkipSignal.of({ assumption: false, reason: "-t selects none of its variants" });
    return (this.#runs.get(entry) ?? this.#addRun(entry, entry.name, new Map(), new Map())).choice.choose(
      name,
      wanted,
    );
  }

  has(entry: TestEntry): boolean {
    return this.#runs.has(entry);
  }

  /** What sets a run apart from the first run of its test, such as ` [repository = postgres]`. */
  suffixOfPreset(entry: TestEntry): string {
    return suffixOf(this.#runs.get(entry)?.choice.preset);
  }

  /** The full name that it is reported under. Call it while the test runs. */
  titleOf(entry: TestEntry): string {
    return fullNameOfEntry(entry) + suffixOf(this.#runs.get(entry)?.choice.combination);
  }

  isUnwanted(entry: TestEntry): boolean {
    return this.pattern?.isUnwanted(entry, this.#runs.get(entry)?.choice.combination ?? new Map()) ?? false;
  }

  /** Call it as each attempt starts. */
  start(entry: TestEntry, expectState: ExpectState): void {
    const run = this.#runs.get(entry);
    if (!run) return;
    configure(entry, { name: run.name });
    expectState.setTestName(fullNameOfEntry(entry));
  }

  /** Call it as each attempt ends. It names the run after its variants, and returns the runs that it has added. */
  finish(entry: TestEntry): TestEntry[] {
    const run = this.#runs.get(entry);
    if (!run) return [];
    const { name, choice, sizes } = run;
    const copies: TestEntry[] = [];
    for (const preset of choice.takeUntried()) {
      const copy = addCopy(copies.at(-1) ?? entry, name);
      this.#addRun(copy, name, preset, sizes);
      copies.push(copy);
    }
    configure(entry, { name: name + suffixOf(choice.combination) });
    return copies;
  }

  /** Jest retries the failed tests of a block after it has passed their places, and does not come back for a run that is added then. */
  failUnreached(block: Circus.DescribeBlock): void {
    for (const entry of this.#runs.size > 0 ? (block.children as TestEntry[]) : []) {
      const run = this.#runs.get(entry);
      if (!run || entry.status) continue;
      configure(entry, { name: run.name + suffixOf(run.choice.preset) });
      const message =
        "This variant did not run, because the test first asked for it on a retry of jest.retryTimes, which comes too late. " +
        "Mend what failed the first attempt, or give the test the option { retries }.";
      addErrors(entry, [errorAt(siteOfEntry(entry), message)]);
      setSkipped(entry, false);
    }
  }

  #addRun(entry: TestEntry, name: string, preset: Combination, sizes: Map<string, number>): Run {
    this.beforeRenaming(originalOf(entry));
    const run = { name, choice: new VariantChoice(preset, sizes), sizes };
    this.#runs.set(entry, run);
    return run;
  }
}
