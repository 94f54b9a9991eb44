import type { Circus } from "@jest/types";
import { fullNameOfEntry, testsIn } from "../host/internals/entries";
import type { TestEntry } from "../host/internals/test-entry";

/** Tells apart the tests of one file that have the same full name. */
export class TestNames {
  readonly #declared: readonly TestEntry[];
  #byName: Map<string, TestEntry[]> | undefined;

  /** Make it before the tests start, since `--randomize` shuffles them in place. */
  constructor(root: Circus.DescribeBlock) {
    this.#declared = testsIn(root);
  }

  /** The tests with that full name, in the order that they were declared in. */
  named(fullName: string): readonly TestEntry[] {
    if (!this.#byName) {
      this.#byName = new Map();
      for (const entry of this.#declared) {
        const name = fullNameOfEntry(entry);
        const namesakes = this.#byName.get(name);
        if (namesakes) namesakes.push(entry);
        else this.#byName.set(name, [entry]);
      }
    }
    return this.#byName.get(fullName) ?? [];
  }
}
