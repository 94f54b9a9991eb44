import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { JestProcess } from "./jest-process";
import { displayName, type Report } from "./report";
import { readSource, writeAtomically } from "./source-file";

export interface Change {
  readonly file: string;
  readonly source: string;
  readonly output: string;
}

interface FileResult {
  readonly name: string;
  readonly status: string;
  readonly message: string;
  readonly assertionResults: readonly { ancestorTitles: string[]; title: string; status: string }[];
}

// One Jest run serves many files, but a command line has a limit.
const FILES_IN_A_RUN: number = 100;
const SIGNALS: readonly NodeJS.Signals[] = ["SIGINT", "SIGTERM", "SIGHUP"];

/** Writes changes, and keeps only those after which Jest reports the same titles and results. */
export class Verifier {
  readonly #unverified: Set<Change> = new Set();

  constructor(
    private readonly jest: JestProcess,
    private readonly report: Report,
  ) {}

  async apply(changes: readonly Change[]): Promise<void> {
    const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "minutest-verify-"));
    const cleanUp = (cause: string): void => {
      this.jest.stop();
      for (const change of this.#unverified) this.#restore(change, cause);
      fs.rmSync(scratch, { recursive: true, force: true });
    };
    const interrupt = (signal: NodeJS.Signals): void => {
      cleanUp("the check was interrupted");
      this.report.finish(false);
      process.exit(128 + os.constants.signals[signal]);
    };
    for (const signal of SIGNALS) process.on(signal, interrupt);
    try {
      for (let done = 0; done < changes.length; done += FILES_IN_A_RUN) {
        const batch = changes.slice(done, done + FILES_IN_A_RUN);
        await this.#applyBatch(
          batch,
          path.join(scratch, "results.json"),
          `${done + batch.length} of ${changes.length}`,
        );
      }
    } finally {
      cleanUp("the check could not finish");
      for (const signal of SIGNALS) process.off(signal, interrupt);
    }
  }

  async #applyBatch(batch: readonly Change[], resultsFile: string, count: string): Promise<void> {
    this.report.progress(`Running the tests before the change: ${count} files`);
    const before = await this.#run(batch, resultsFile);
    for (const change of batch) {
      try {
        const results = before(change);
        if (!results.some(({ assertionResults }) => assertionResults.length > 0)) {
          throw new Error(`Jest ran none of its tests, so it cannot be verified${causeIn(results)}`);
        }
        if (readSource(change.file) !== change.source)
          throw new Error("it was edited meanwhile. Run the command again");
        writeAtomically(change.file, change.output);
        this.#unverified.add(change);
      } catch (error) {
        this.report.failed(change.file, (error as Error).message);
      }
    }
    if (this.#unverified.size === 0) return;

    this.report.progress(`Running the tests after the change: ${count} files`);
    const after = await this.#run([...this.#unverified], resultsFile);
    for (const change of this.#unverified) {
      const difference = firstDifference(before(change), after(change));
      if (difference) this.#restore(change, difference);
      else this.report.converted();
      this.#unverified.delete(change);
    }
  }

  async #run(changes: readonly Change[], resultsFile: string): Promise<(change: Change) => FileResult[]> {
    fs.rmSync(resultsFile, { force: true });
    const flags = [
      "--ci",
      "--json",
      `--outputFile=${resultsFile}`,
      "--coverage=false",
      "--bail=0",
      "--seed=1",
      "--forceExit",
    ];
    const { stderr } = await this.jest.run([
      ...flags,
      "--runTestsByPath",
      ...changes.map(({ file }) => file),
    ]);
    if (!fs.existsSync(resultsFile)) {
      return ({ file }) => [{ name: file, status: "failed", message: stderr, assertionResults: [] }];
    }
    const { testResults } = JSON.parse(fs.readFileSync(resultsFile, "utf8")) as { testResults: FileResult[] };
    return ({ file }) => testResults.filter(({ name }) => name === file);
  }

  #restore(change: Change, cause: string): void {
    this.#unverified.delete(change);
    try {
      writeAtomically(change.file, change.source);
      this.report.failed(change.file, `restored, because ${cause}`);
    } catch (error) {
      const copy = path.join(
        fs.mkdtempSync(path.join(os.tmpdir(), "minutest-original-")),
        path.basename(change.file),
      );
      fs.writeFileSync(copy, change.source);
      this.report.failed(
        change.file,
        `${cause}, and ${(error as Error).message}. The original is ${displayName(copy)}`,
      );
    }
  }
}

function causeIn(results: readonly FileResult[]): string {
  const lines = stripVTControlCharacters(results[0]?.message ?? "")
    .split("\n")
    .map((line) => line.trim());
  const cause = lines.find((line) => line !== "" && !line.startsWith("●"));
  return cause === undefined ? "" : `: ${cause}`;
}

function firstDifference(before: readonly FileResult[], after: readonly FileResult[]): string | undefined {
  const testsOf = (results: readonly FileResult[]): string[] =>
    results
      .flatMap(({ assertionResults }) => assertionResults)
      .map(({ ancestorTitles, title, status }) => `"${[...ancestorTitles, title].join(" › ")}" ${status}`)
      .sort();
  const [was, is] = [testsOf(before), testsOf(after)];
  if (is.length === 0) return `it no longer ran${causeIn(after)}`;
  const index = (was.length > is.length ? was : is).findIndex((_, at) => was[at] !== is[at]);
  if (index >= 0)
    return `the results differed: before, ${was[index] ?? "no test"}; after, ${is[index] ?? "no test"}`;
  const failures = (results: readonly FileResult[]): number =>
    results.filter(({ status }) => status === "failed").length;
  return failures(before) === failures(after) ? undefined : `the file's own result differed${causeIn(after)}`;
}
