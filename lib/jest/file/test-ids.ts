import type { Circus } from "@jest/types";
import { fullNameOfEntry, testsIn, type TestEntry } from "../../host/circus/entries";
import { originalOf } from "../../host/circus/reruns";

/** The one name for a test. It is the same in each process, in any order, and after an edit elsewhere in the file. */
export type TestId = readonly [project: string, file: string, fullName: string, number: number];

/** Names the tests of one file. */
export class TestIds {
  readonly #declared: readonly TestEntry[];
  readonly #counts: Map<string, number> = new Map();
  readonly #ids: Map<TestEntry, TestId> = new Map();

  /** Make it before the tests start, since `--randomize` shuffles them in place. */
  constructor(
    private readonly project: string,
    private readonly file: string,
    root: Circus.DescribeBlock,
  ) {
    this.#declared = testsIn(root);
  }

  of(entry: TestEntry): TestId {
    if (this.#ids.size === 0) this.#numberAll();
    return this.#ids.get(originalOf(entry)) as TestId;
  }

  hasLaterNamesake(entry: TestEntry): boolean {
    const [, , fullName, number] = this.of(entry);
    return number < (this.#counts.get(fullName) ?? 0);
  }

  #numberAll(): void {
    for (const entry of this.#declared) {
      const name = fullNameOfEntry(entry);
      const number = (this.#counts.get(name) ?? 0) + 1;
      this.#counts.set(name, number);
      this.#ids.set(entry, [this.project, this.file, name, number]);
    }
  }
}
