import type { Config } from "@jest/types";
import path from "node:path";
import { slashed } from "../../util/paths";
import { printable } from "../../util/terminal";
import type { ApprovedFiles } from "../file/test-file";

type Owner = ApprovedFiles["values"][number] & { readonly testFile: string };

/** What only the whole run can tell of approved files: that one has no owner, or two. */
export class RunApprovals {
  /** Some test that might have named a file has not run to its end. */
  isIncomplete: boolean;
  readonly #named: Set<string> = new Set();
  readonly #owners: Map<string, Owner> = new Map();

  constructor(private readonly globalConfig: Config.GlobalConfig) {
    this.isIncomplete = !runsEveryFile(globalConfig);
  }

  /** Returns a message for each file to which an earlier test file has given another value. */
  add(testFile: string, { named, values, isComplete }: ApprovedFiles): string[] {
    this.isIncomplete ||= !isComplete;
    for (const file of named) this.#named.add(file);
    return values.flatMap((value) => {
      const owner = { ...value, testFile };
      const earlier = this.#owners.get(value.file) ?? owner;
      this.#owners.set(value.file, earlier);
      if (earlier.digest === value.digest) return [];
      return (
        `${this.#nameOf(value.file)} was given two different values, by ${this.#describe(earlier)} and by ` +
        `${this.#describe(owner)}. Give each of them a file of its own.`
      );
    });
  }

  /** Once every file has ended: a line for each of those that no test has named. */
  describeOrphans(candidates: readonly string[]): string[] {
    if (this.isIncomplete) return [];
    const orphans = candidates.filter((file) => !this.#named.has(file)).sort();
    for (const file of orphans) this.#named.add(file);
    return orphans.map(
      (file) =>
        `${this.#nameOf(file)} is named as an approved file, but has no sample. Delete it or, if it is a sample, rename it.`,
    );
  }

  #describe({ test, testFile }: Owner): string {
    return `${test === undefined ? "a spec" : JSON.stringify(test)} in ${this.#nameOf(testFile)}`;
  }

  #nameOf(file: string): string {
    return printable(slashed(path.relative(this.globalConfig.rootDir, file)));
  }
}

function runsEveryFile(config: Config.GlobalConfig): boolean {
  // Jest 29 has one pattern, and Jest 30 a list.
  const { testPathPattern, testPathPatterns } = config as {
    testPathPattern?: string;
    testPathPatterns?: { patterns: string[] };
  };
  const { onlyChanged, onlyFailures, findRelatedTests, runTestsByPath, shard, filter, testNamePattern } =
    config;
  const choosesProjects = process.argv.some((argument) =>
    /^--(select|ignore)-?projects|^--projects/i.test(argument),
  );
  const choices = [
    testPathPattern,
    testPathPatterns?.patterns.length,
    onlyChanged,
    onlyFailures,
    findRelatedTests,
  ];
  return ![...choices, runTestsByPath, shard, filter, testNamePattern, choosesProjects].some(Boolean);
}
