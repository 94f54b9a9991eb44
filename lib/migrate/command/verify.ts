import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { commandLine } from "../../util/package-manager";
import { STOP_SIGNALS } from "../../util/process-tree";
import { shellWord } from "../../util/shell-word";
import { displayName, showProgress } from "../../util/terminal";
import type { Advice, Root } from "../convert";
import { changeFor, type Change } from "./change";
import { Compiler, newErrors, type CompilerError } from "./compiler-errors";
import type { JestProcess } from "./jest-process";
import { LintCheck } from "./lint-check";
import type { Report } from "./report";
import {
  differencesBetween,
  gist,
  ranNone,
  runOriginals,
  runTests,
  WHOLE_FILE,
  type Difference,
  type Results,
} from "./results";
import { readSource, writeSource } from "./source-file";

/** A file that has been written, and is not yet known to be right. */
interface Trial {
  change: Change;
  readonly results: Results;
  readonly errors: readonly CompilerError[];
  readonly advice: Map<number, Advice>;
  /** For each test that has differed, by its key: whether it also differs between runs of the same code. */
  readonly isFlaky: Map<string, boolean>;
  /** The last change that passed. It stands if ESLint's fixes on top of it do not. */
  verified?: Change;
}

// One Jest run serves many files, but a command line has a limit.
const FILES_IN_A_RUN: number = 100;
const MOST_ROUNDS: number = 6;
const RERUNS: number = 2;

/** Writes changes, and keeps only what compiles as well as before and gives the same results. */
export class Verifier {
  readonly #unverified: Set<Trial> = new Set();
  readonly #verified: Set<Trial> = new Set();
  readonly #compiler: Compiler;
  readonly #lint: LintCheck;

  constructor(
    private readonly jest: JestProcess,
    private readonly report: Report,
  ) {
    this.#compiler = new Compiler(jest, report);
    this.#lint = new LintCheck(jest, report);
  }

  async apply(changes: readonly Change[]): Promise<void> {
    const cleanUp = (cause: string): void => {
      this.jest.stop();
      this.#compiler.cleanUp();
      for (const trial of this.#unverified) this.#restore(trial, cause);
      this.#reportVerified();
    };
    const interrupt = (signal: NodeJS.Signals): void => {
      cleanUp("the check was interrupted");
      this.report.finish();
      process.exit(128 + os.constants.signals[signal]);
    };
    for (const signal of STOP_SIGNALS) process.on(signal, interrupt);
    try {
      for (let done = 0; done < changes.length; done += FILES_IN_A_RUN) {
        const batch = changes.slice(done, done + FILES_IN_A_RUN);
        showProgress(
          `Running the tests before the change: ${done + batch.length} of ${changes.length} files`,
        );
        await this.#lint.begin(batch.map(({ file }) => file));
        await this.#begin(batch);
        for (let round = 1; this.#unverified.size > 0; round++) await this.#check(round === MOST_ROUNDS);
        await this.#applyLintFixes();
        this.#reportVerified();
      }
    } finally {
      cleanUp("the check could not finish");
      for (const signal of STOP_SIGNALS) process.off(signal, interrupt);
    }
  }

  async #begin(batch: readonly Change[]): Promise<void> {
    const files = batch.map(({ file }) => file);
    const allResults = await runOriginals(this.jest, files);
    const allErrors = await this.#compiler.errorsIn(files);
    for (const change of batch) {
      const results = allResults.get(change.file) ?? [];
      try {
        if (ranNone(results))
          throw new Error(`Jest ran none of its tests, so it cannot be verified${gist(results[0]?.error)}`);
        if (readSource(change.file) !== change.source)
          throw new Error("it was edited meanwhile. Run the command again");
        writeSource(change.file, change.output);
        this.#unverified.add({
          change,
          results,
          errors: allErrors.get(change.file) ?? [],
          advice: new Map(),
          isFlaky: new Map(),
        });
      } catch (error) {
        this.report.failed(change.file, (error as Error).message);
      }
    }
  }

  async #check(isLastRound: boolean): Promise<void> {
    const trials = [...this.#unverified];
    const files = trials.map(({ change }) => change.file);
    showProgress(`Running the tests after the change: ${files.length} files`);
    const results = await runTests(this.jest, files);
    const errors = await this.#compiler.errorsIn(files);
    for (const trial of trials) {
      const { change } = trial;
      const compileFaults = newErrors(trial.errors, errors.get(change.file) ?? []).map((error) =>
        asDifference(error, change),
      );
      const faults =
        compileFaults.length > 0
          ? compileFaults
          : await this.#faultsIn(trial, results.get(change.file) ?? []);
      const [first] = faults;
      if (!first) {
        this.#unverified.delete(trial);
        this.#verified.add(Object.assign(trial, { verified: change }));
        continue;
      }
      const isAboutTypes = compileFaults.length > 0 || /\bTS\d{4}\b/.test(first.text);
      const next =
        isLastRound || trial.verified
          ? undefined
          : await nextTry(trial, faults, isAboutTypes ? "statesEveryType" : "settles");
      if (!next || next.output === change.source) this.#restore(trial, first.text);
      else writeSource(change.file, (trial.change = next).output);
    }
  }

  /** What differs from the original's results. A flaky test counts only while its describe is converted. */
  async #faultsIn(trial: Trial, results: Results): Promise<Difference[]> {
    const { change, isFlaky } = trial;
    const differences = differencesBetween(trial.results, results);
    const unknown = differences.filter(({ key }) => !isFlaky.has(key));
    if (unknown.length > 0) await this.#rerun(trial, results, unknown);
    const isConverted = ({ title }: Difference): boolean =>
      change.roots.some((root) => root.title === undefined || root.title === title);
    const command = `${commandLine("flaky")} ${shellWord(displayName(change.file))}`;
    return differences.flatMap((difference) => {
      if (!isFlaky.get(difference.key)) return [difference];
      const text = `the results of ${difference.subject} differ between runs of the same code. To find out why: ${command}`;
      return isConverted(difference) || difference.key === WHOLE_FILE.key ? [{ ...difference, text }] : [];
    });
  }

  /** Runs both texts again, so that the conversion does not get the blame for chance. */
  async #rerun(
    { change, results: before, isFlaky }: Trial,
    after: Results,
    differences: readonly Difference[],
  ): Promise<void> {
    const { file, source, output } = change;
    for (const { key } of differences) isFlaky.set(key, false);
    for (let run = 0; run < RERUNS && differences.some(({ key }) => !isFlaky.get(key)); run++) {
      showProgress(`Running ${displayName(file)} again, as its results differed`);
      for (const [text, first] of [
        [source, before],
        [output, after],
      ] as const) {
        writeSource(file, text);
        const again = (await runTests(this.jest, [file])).get(file) ?? [];
        if (ranNone(first) && ranNone(again)) continue;
        for (const { key } of differencesBetween(first, again)) isFlaky.set(key, true);
      }
    }
  }

  /** ESLint's fixes have to pass the same check. */
  async #applyLintFixes(): Promise<void> {
    const fixes = await this.#lint.fixesFor([...this.#verified].map(({ change }) => change));
    for (const trial of this.#verified) {
      const output = fixes.get(trial.change.file);
      if (output === undefined) continue;
      this.#unverified.add(trial);
      writeSource(trial.change.file, output);
      trial.change = { ...trial.change, output };
    }
    if (fixes.size > 0) await this.#check(true);
    await this.#lint.finish([...fixes.keys()]);
  }

  #reportVerified(): void {
    for (const { verified } of this.#verified) this.report.converted(verified as Change);
    this.#verified.clear();
  }

  #restore(trial: Trial, cause: string): void {
    const { file, source } = trial.change;
    this.#unverified.delete(trial);
    try {
      writeSource(file, trial.verified?.output ?? source);
      if (trial.verified)
        this.report.note(`${displayName(file)}: ESLint's fixes were undone, because ${cause}`);
      else this.report.failed(file, `restored, because ${cause}`);
    } catch (error) {
      const copy = path.join(
        fs.mkdtempSync(path.join(os.tmpdir(), "minutest-original-")),
        path.basename(file),
      );
      fs.writeFileSync(copy, source);
      this.report.failed(
        file,
        `${cause}, and ${(error as Error).message}. The original is ${displayName(copy)}`,
      );
    }
  }
}

/** Converts the file again. Each describe at fault gets `remedy` or, if it has had that or has a flaky test, is left alone. */
async function nextTry(
  trial: Trial,
  faults: readonly Difference[],
  remedy: "settles" | "statesEveryType",
): Promise<Change | undefined> {
  const { change, advice, isFlaky } = trial;
  const blamed = new Map<number, string>();
  const hasFlakyTest = new Set<number>();
  for (const { title, key, text } of faults.toReversed()) {
    for (const { id } of rootsFor(change.roots, title)) {
      if (!hasFlakyTest.has(id)) blamed.set(id, text);
      if (isFlaky.get(key)) hasFlakyTest.add(id);
    }
  }
  if (blamed.size === 0) return undefined;
  for (const [id, text] of blamed) {
    const given = advice.get(id) ?? {};
    advice.set(
      id,
      given[remedy] || hasFlakyTest.has(id)
        ? { refusal: `restored, because ${text}` }
        : { ...given, [remedy]: true },
    );
  }
  const next = await changeFor(change.file, change.source, advice);
  // If the remedy changes nothing, there is no need to run it.
  return next.output === change.output ? nextTry(trial, faults, remedy) : next;
}

/** A title that no root has is one that was computed, or that of a describe which a converted one has upset. */
function rootsFor(roots: readonly Root[], title: string | undefined): readonly Root[] {
  const byTitle = (wanted: string | undefined): Root[] => roots.filter((root) => root.title === wanted);
  return (
    [title === undefined ? [] : byTitle(title), title === undefined ? [] : byTitle(undefined)].find(
      (found) => found.length > 0,
    ) ?? roots
  );
}

function asDifference({ line, code, text }: CompilerError, { output, roots }: Change): Difference {
  const above = output.split("\n").slice(0, line).join("\n");
  const position = ({ title }: Root): number =>
    Math.max(...[...`"'`].map((quote) => above.lastIndexOf(`${quote}${title}${quote},`)));
  const nearest = roots.filter((root) => position(root) >= 0).sort((a, b) => position(b) - position(a))[0];
  return {
    ...WHOLE_FILE,
    key: code,
    title: nearest?.title,
    text: `it would not compile: ${code}: ${text.slice(0, 300)}`,
  };
}
