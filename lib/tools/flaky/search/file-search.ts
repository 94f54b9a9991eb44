import { now } from "../../../core/lifecycle/steps/clock";
import type { ProjectFile, TestSummary } from "../../../jest/run/executor/protocol";
import { Diagnosis, OutOfTrials, type DiagnosisHost } from "./diagnosis";
import { declaredOrder, shuffledOrder } from "./orders";
import {
  THE_FILE,
  type Finding,
  type Observation,
  type Order,
  type Remedy,
  type RunTrial,
  type SearchOptions,
  type Trial,
  type TrialResult,
} from "./trials";

const MOST_TRIALS_FOR_A_TEST = 150;
const MOST_MS_FOR_A_TEST = 5 * 60_000;
const SLOW_TRIALS = 4;

/** Looks for the tests of one file whose results vary. Its trials never overlap, as they may share files or a database. */
export class FileSearch {
  /** As they were declared when the file first loaded. */
  tests: readonly TestSummary[] | undefined;
  readonly #observations: Map<number, Observation[]> = new Map();
  readonly #culprits: Order[] = [];
  /** The trials that have had a new process. That is slow, so each serves all the tests in it. */
  readonly #isolated: Map<string, TrialResult[]> = new Map();

  constructor(
    readonly file: ProjectFile,
    private readonly options: SearchOptions,
    /** The sets of files that tests of any file have been found to fail after. */
    private readonly knownFiles: (readonly ProjectFile[])[],
  ) {}

  /** Why the file has never loaded, if it has not. */
  get loadError(): string | undefined {
    return this.tests ? undefined : this.#observations.get(THE_FILE)?.at(-1)?.error;
  }

  add({ tests, observations }: TrialResult): void {
    this.tests ??= tests;
    for (const [position, observation] of observations) {
      const seen = this.#observations.get(position) ?? [];
      seen.push(observation);
      this.#observations.set(position, seen);
    }
  }

  /** Runs the file's trials, beyond those that `add` has been given. */
  async explore(runTrial: RunTrial): Promise<void> {
    const { seed } = this.options;
    if (this.#observations.size === 0) await this.#record(runTrial, { order: undefined, seed });
    // An earlier file may have kept it from loading.
    if (!this.tests) await this.#record(runTrial, { order: undefined, seed, after: [] });
    // The tests after one that ended the process have yet to run as declared.
    const unseen = declaredOrder(this.tests ?? []).filter((position) => !this.#observations.has(position));
    if (unseen.length > 0) await this.#record(runTrial, { order: unseen, seed });
    for (const trial of this.#laterTrials()) await this.#record(runTrial, trial);
  }

  /** Finds the cause of each failure. After an interruption, it reports them without one. */
  async diagnose(runTrial: RunTrial): Promise<Finding[]> {
    const findings: Finding[] = [];
    for (const [position, seen] of [...this.#observations].sort(([a], [b]) => a - b)) {
      if (!this.tests || !seen.some(({ hasFailed }) => hasFailed)) continue;
      const conclusion = await new Diagnosis(position, seen, this.#hostFor(position, runTrial)).conclude();
      if (!conclusion) continue;
      const { verdict, others, failure } = conclusion;
      if (others.length > 0 && !this.#culprits.some((known) => known.join() === others.join()))
        this.#culprits.unshift(others);
      if (verdict === "fails-after-file") this.knownFiles.unshift(failure.after);
      // A file that did not load has no order of its own.
      const order = failure.order.length > 0 ? failure.order : declaredOrder(this.tests);
      findings.push({
        ...conclusion,
        failure: { ...failure, order },
        file: this.file.path,
        test: failure.titles ?? [],
        others: others.map((other) => this.tests?.[other - 1]?.titles ?? []),
      });
    }
    return findings;
  }

  *#laterTrials(): Generator<Trial> {
    const { runs, alone, repeat, slowdown, seed } = this.options;
    const tests = this.tests ?? [];
    const declared = declaredOrder(tests);
    if (declared.length === 0) return;
    if (slowdown) {
      for (let run = 0; run < (repeat ?? SLOW_TRIALS); run++) yield { order: declared, seed, slowdown };
      return;
    }
    for (let run = 1; run < (repeat ?? runs); run++) {
      let order = declared;
      if (!repeat) order = run === 1 ? declared.toReversed() : shuffledOrder(tests, seed, run);
      yield { order, seed: (seed + run) | 0 };
    }
    if (alone) for (const position of declared) yield { order: [position], seed };
  }

  async #record(runTrial: RunTrial, trial: Trial, known?: ReadonlySet<number>): Promise<void> {
    const result = await runTrial(trial);
    const { observations, fatal } = result;
    this.add({
      ...result,
      observations: new Map([...observations].filter(([position]) => !known?.has(position))),
    });
    const order = trial.order ?? [];
    if (!fatal || order.every((position) => observations.has(position))) return;
    // The later tests have yet to run in this order. After a death in a block's hook, all that ran before it are left out.
    const rest = order.filter((position) =>
      fatal.length > 0 ? !fatal.includes(position) : !observations.has(position),
    );
    if (rest.length < order.length)
      await this.#record(
        runTrial,
        { ...trial, order: rest },
        new Set([...(known ?? []), ...observations.keys()]),
      );
  }

  #hostFor(position: number, runTrial: RunTrial): DiagnosisHost {
    const { file, options, tests = [] } = this;
    const deadline = now() + MOST_MS_FOR_A_TEST;
    const used = new Set<TrialResult>();
    const run = async (trial: Trial): Promise<TrialResult> => {
      if (used.size >= MOST_TRIALS_FOR_A_TEST || now() > deadline) throw new OutOfTrials();
      const key = JSON.stringify(trial);
      const earlier = this.#isolated.get(key) ?? [];
      const result = earlier.find((each) => !used.has(each)) ?? (await runTrial(trial));
      if (trial.after || trial.remedy) this.#isolated.set(key, [...new Set([...earlier, result])]);
      used.add(result);
      return result;
    };
    const mends = async (remedy: Remedy, { order, seed }: Observation): Promise<boolean> => {
      if ((await run({ order, seed, remedy })).observations.get(position)?.hasFailed !== false) return false;
      const { observations } = await run({ order: declaredOrder(tests), seed, remedy });
      return [...observations].every(
        ([each, { hasFailed }]) => !hasFailed || this.#observations.get(each)?.[0]?.hasFailed,
      );
    };
    return {
      file,
      tests,
      options,
      knownTests: this.#culprits.slice(0, 3),
      knownFiles: this.knownFiles.slice(0, 3),
      observe: async (trial) => (await run(trial)).observations.get(position),
      mends,
    };
  }
}
