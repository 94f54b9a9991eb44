import type { Executor } from "../../jest/run/executor/executor";
import type { ProjectFile } from "../../jest/run/executor/protocol";
import { Interrupted } from "../../jest/run/executor/test-process";
import { variableMask } from "../../util/secrets";
import { displayName, showProgress } from "../../util/terminal";
import type { FlakyOptions } from "./options";
import { asJson, asText } from "./report";
import { FileSearch } from "./search/file-search";
import { declaredOrder } from "./search/orders";
import type { Finding, RunTrial, TrialResult } from "./search/trials";
import { TrialRunner } from "./trial-runner";

/** The search of a whole suite: all its files in one process, forwards and backwards, and then each file's own trials. */
export class SuiteSearch {
  readonly #searches: readonly FileSearch[];
  readonly #findings: Finding[] = [];
  #trials = 0;
  #filesDone = 0;

  constructor(
    private readonly executor: Executor,
    files: readonly ProjectFile[],
    private readonly options: FlakyOptions,
  ) {
    const knownFiles: ProjectFile[][] = [];
    // Jest's own order changes with its cache.
    const sorted = files.toSorted(
      (a, b) => a.path.localeCompare(b.path) || a.project.localeCompare(b.project),
    );
    this.#searches = sorted.map((file) => new FileSearch(file, options, knownFiles));
  }

  /** Prints the findings, and returns the exit code. */
  async run(): Promise<number> {
    const { executor, options } = this;
    const searches = this.#searches;
    if (searches.length > 1 && !options.repeat && !options.slowdown) {
      await this.#runInOneProcess(searches).catch(ignoreInterruption);
      await this.#runInOneProcess(searches.toReversed()).catch(ignoreInterruption);
    }
    await executor.inParallel(searches, (search, worker) =>
      this.#searchFile(search, new TrialRunner(worker)),
    );
    const isDone = !executor.isClosed;
    const hasTornDown = (await executor.close()) === 0;
    showProgress("");

    const errors = searches.flatMap(({ file, loadError }) =>
      loadError === undefined
        ? []
        : `${displayName(file.path)} does not load, so it was not checked. Run it with Jest, and mend it first.\n\n${loadError}\n`,
    );
    if (isDone && !hasTornDown) errors.push("Jest failed as it tore the run down. Its own message is above.");
    const tests = searches.reduce((sum, search) => sum + declaredOrder(search.tests ?? []).length, 0);
    if (isDone && errors.length === 0 && tests === 0)
      throw new Error("No test would run, so nothing was checked. Check the paths and -t.");
    for (const error of errors) process.stderr.write(`minutest-jest: ${variableMask()(error)}\n`);
    const findings = this.#findings.toSorted((a, b) => a.file.localeCompare(b.file));
    const totals = {
      files: searches.length,
      filesDone: this.#filesDone,
      tests,
      trials: this.#trials,
      isDone,
      hasErrors: errors.length > 0,
    };
    process.stdout.write(options.json ? asJson(findings) : asText(findings, options, totals));
    if (findings.length > 0) return 1;
    return errors.length > 0 || !isDone ? 2 : 0;
  }

  async #runInOneProcess(searches: readonly FileSearch[]): Promise<void> {
    const worker = this.executor.createProcess(1);
    const runner = new TrialRunner(worker);
    for (const search of searches)
      search.add(
        this.#count(await runner.runNext(search.file, { order: undefined, seed: this.options.seed })),
      );
    worker.stop();
  }

  async #searchFile(search: FileSearch, runner: TrialRunner): Promise<void> {
    const runTrial: RunTrial = async (trial) =>
      this.#count(await runner.run(search.file, trial, search.tests));
    await search.explore(runTrial).catch(ignoreInterruption);
    this.#findings.push(...(await search.diagnose(runTrial)));
    if (!this.executor.isClosed) this.#filesDone++;
  }

  #count(result: TrialResult): TrialResult {
    this.#trials++;
    showProgress(
      `${this.#filesDone} of ${this.#searches.length} files, ${this.#trials} trials, ${this.#findings.length} found`,
    );
    return result;
  }
}

function ignoreInterruption(error: unknown): void {
  if (!(error instanceof Interrupted)) throw error;
}
