import os from "node:os";
import { Executor } from "../../../jest/run/executor/executor";
import type { ProjectFile } from "../../../jest/run/executor/protocol";
import { STOP_SIGNALS } from "../../../util/processes";
import { commandLine, displayName, shellWord, showProgress } from "../../../util/terminal";
import { gist, projectNodeFlags } from "../../project/scripts";
import { writeSource } from "../../project/source-file";
import type { Advice, Root } from "../convert";
import { changeFor, type Change } from "./change";
import { newErrors, TypeChecker, type CompilerError } from "./compiler-errors";
import { describeNewComplaints, lint, type Complaint } from "./linter";
import type { Report } from "./report";
import {
  differencesBetween,
  runTexts,
  WHOLE_FILE,
  whyUnrun,
  type Difference,
  type Results,
  type Texts,
} from "./results";

/** A change that is not yet known to be right, with what the file gave before it. */
interface Candidate {
  change: Change;
  readonly results: Results;
  readonly errors: readonly CompilerError[];
  readonly advice: Map<number, Advice>;
  /** For each test that has differed, by its key: whether it also differs between runs of the same code. */
  readonly isFlaky: Map<string, boolean>;
}

// One Jest run serves many files, but a command line has a limit.
const FILES_IN_A_RUN = 100;
const MOST_ROUNDS = 6;
const RERUNS = 2;

/** Writes the changes that compile as well as before and give the same results. No file is touched until then. */
export class Verifier {
  readonly #unverified: Set<Candidate> = new Set();
  readonly #abort = new AbortController();
  readonly #compiler: TypeChecker;
  /** For the batch in hand. */
  #executor!: Executor;
  #files: readonly ProjectFile[] = [];

  constructor(
    private readonly config: string | undefined,
    private readonly report: Report,
  ) {
    this.#compiler = new TypeChecker(this.#abort.signal, report);
  }

  async apply(changes: readonly Change[]): Promise<void> {
    const interrupt = (signal: NodeJS.Signals): void => {
      this.#abort.abort();
      this.#compiler.cleanUp();
      for (const { file } of changes)
        if (!this.report.has(file))
          this.report.failed(file, "left as it was, because the check was interrupted");
      this.report.finish();
      // Jest's own process sees to the workers and the tear-down.
      process.exit(128 + os.constants.signals[signal]);
    };
    for (const signal of STOP_SIGNALS) process.on(signal, interrupt);
    const paths = changes.map(({ file }) => file);
    const complaints: Record<"before" | "after", Complaint[]> = { before: [], after: [] };
    for (let done = 0; done < changes.length; done += FILES_IN_A_RUN) {
      const batch = paths.slice(done, done + FILES_IN_A_RUN);
      showProgress(`Running the tests before the change: ${done + batch.length} of ${changes.length} files`);
      const before = await lint(batch, this.#abort.signal);
      await this.#verify(changes.slice(done, done + FILES_IN_A_RUN));
      if (!before) continue;
      complaints.before.push(...before);
      complaints.after.push(...((await lint(batch, this.#abort.signal)) ?? []));
    }
    for (const line of describeNewComplaints(complaints.before, complaints.after)) this.report.note(line);
    for (const signal of STOP_SIGNALS) process.off(signal, interrupt);
  }

  async #verify(batch: readonly Change[]): Promise<void> {
    const config = this.config === undefined ? [] : [`--config=${this.config}`];
    const args = [...config, "--seed=1", "--runTestsByPath", ...batch.map(({ file }) => file)];
    this.#executor = new Executor({ args, nodeFlags: projectNodeFlags() });
    try {
      this.#files = await this.#executor.start();
      await this.#begin(batch);
      for (let round = 1; this.#unverified.size > 0; round++) await this.#check(round === MOST_ROUNDS);
    } finally {
      await this.#executor.close();
    }
  }

  #run(texts: Texts): Promise<Map<string, Results>> {
    return runTexts(this.#executor, this.#files, texts);
  }

  async #begin(batch: readonly Change[]): Promise<void> {
    const allResults = await this.#run(textsOf(batch, "source"));
    const allErrors = await this.#compiler.errorsIn(textsOf(batch, "source"));
    for (const change of batch) {
      const results = allResults.get(change.file) ?? [];
      const errors = allErrors.get(change.file) ?? [];
      const cause = whyUnrun(results);
      if (cause !== undefined)
        this.report.failed(
          change.file,
          `Jest could not run its tests, so it cannot be verified${gist(cause)}`,
        );
      else this.#unverified.add({ change, results, errors, advice: new Map(), isFlaky: new Map() });
    }
  }

  /** Writes the changes that pass. Each of the others is made anew for the next round, or given up. */
  async #check(isLastRound: boolean): Promise<void> {
    const candidates = [...this.#unverified];
    const texts = textsOf(
      candidates.map(({ change }) => change),
      "output",
    );
    showProgress(`Running the tests after the change: ${texts.size} files`);
    const results = await this.#run(texts);
    const errors = await this.#compiler.errorsIn(texts);
    for (const candidate of candidates) {
      const { change } = candidate;
      const compileFaults = newErrors(candidate.errors, errors.get(change.file) ?? []).map((error) =>
        asDifference(error, change),
      );
      const faults =
        compileFaults.length > 0
          ? compileFaults
          : await this.#faultsIn(candidate, results.get(change.file) ?? []);
      const [first] = faults;
      if (!first) {
        this.#unverified.delete(candidate);
        this.#write(change);
        continue;
      }
      const isAboutTypes = compileFaults.length > 0 || /\bTS\d{4}\b/.test(first.text);
      const next =
        !isLastRound && (await nextTry(candidate, faults, isAboutTypes ? "statesEveryType" : "settles"));
      if (next && next.output !== change.source) {
        candidate.change = next;
        continue;
      }
      this.#unverified.delete(candidate);
      this.report.failed(change.file, `left as it was, because ${first.text}`);
    }
  }

  #write(change: Change): void {
    try {
      writeSource(change.file, change.output, change.source);
      this.report.converted(change);
    } catch (error) {
      this.report.failed(change.file, (error as Error).message);
    }
  }

  /** What differs from the original's results. A flaky test counts only while its describe is converted. */
  async #faultsIn(candidate: Candidate, results: Results): Promise<Difference[]> {
    const { change, isFlaky } = candidate;
    const differences = differencesBetween(candidate.results, results);
    const unknown = differences.filter(({ key }) => !isFlaky.has(key));
    if (unknown.length > 0) await this.#rerun(candidate, results, unknown);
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
    { change, results: before, isFlaky }: Candidate,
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
        const again = (await this.#run(new Map([[file, text]]))).get(file) ?? [];
        if (whyUnrun(first) !== undefined && whyUnrun(again) !== undefined) continue;
        for (const { key } of differencesBetween(first, again)) isFlaky.set(key, true);
      }
    }
  }
}

function textsOf(changes: readonly Change[], which: "source" | "output"): Texts {
  return new Map(changes.map((change) => [change.file, change[which]]));
}

/** Converts the file again. Each describe at fault gets `remedy` or, if it has had that or has a flaky test, is left alone. */
async function nextTry(
  candidate: Candidate,
  faults: readonly Difference[],
  remedy: "settles" | "statesEveryType",
): Promise<Change | undefined> {
  const { change, advice, isFlaky } = candidate;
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
    advice.set(id, given[remedy] || hasFlakyTest.has(id) ? { refusal: text } : { ...given, [remedy]: true });
  }
  const next = await changeFor(change.file, change.source, advice);
  // If the remedy changes nothing, there is no need to run it.
  return next.output === change.output ? nextTry(candidate, faults, remedy) : next;
}

/** A title that no root has is one that was computed, or that of a describe which a converted one has upset. */
function rootsFor(roots: readonly Root[], title: string | undefined): readonly Root[] {
  const byTitle = (wanted: string | undefined): Root[] => roots.filter((root) => root.title === wanted);
  if (title === undefined) return roots;
  return [byTitle(title), byTitle(undefined)].find((found) => found.length > 0) ?? roots;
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
