import type { FileOutcome, ProjectFile, TestSummary } from "../../jest/run/executor/protocol";
import type { TestProcess } from "../../jest/run/executor/test-process";
import { declaredOrder } from "./search/orders";
import { THE_FILE, type Observation, type Trial, type TrialResult } from "./search/trials";
import type { Notes, Watch } from "./state/observer";

/** Runs trials in one of the executor's processes. */
export class TrialRunner {
  /** What the files so far have left changed in the process. */
  #leftovers: readonly string[] = [];

  constructor(private readonly worker: TestProcess) {}

  /** Starts a new process if the trial asks for one, or if anything has been left changed. `tests` are as first declared. */
  async run(file: ProjectFile, trial: Trial, tests: readonly TestSummary[] = []): Promise<TrialResult> {
    if (trial.after || this.#leftovers.length > 0) this.worker.stop();
    for (const earlier of trial.after ?? [])
      await this.runNext(earlier, { order: undefined, seed: trial.seed });
    return this.runNext(file, trial, tests);
  }

  /** Runs in the process as it is, as the next file of one of Jest's workers would. */
  async runNext(file: ProjectFile, trial: Trial, tests: readonly TestSummary[] = []): Promise<TrialResult> {
    const { seed, slowdown, watched, remedy } = trial;
    const after = this.worker.history;
    const leftovers = after.length > 0 ? this.#leftovers : [];
    const outcome = await this.worker.run({
      file,
      seed,
      slowdown,
      order: trial.order?.map((position) => ({ position, id: tests[position - 1]?.id })),
      settings: remedy?.endsWith("Mocks") ? { [remedy]: true } : undefined,
      observers: [
        { module: require.resolve("./state/observer"), options: { watched, remedy } satisfies Watch },
      ],
    });
    const notes = Object.assign({}, ...outcome.notes) as Notes;
    this.#leftovers = notes.leftovers ?? [];
    const order = trial.order ?? declaredOrder(outcome.tests ?? []);
    const common = { order, seed, slowdown, after, leftovers, facts: notes.facts };
    return {
      tests: outcome.tests,
      observations: readOutcome(outcome, common),
      fatal: outcome.death && outcome.fatal,
    };
  }
}

function readOutcome(outcome: FileOutcome, common: Omit<Observation, "hasFailed">): Map<number, Observation> {
  const { outcomes, error, death, fatal } = outcome;
  const observations = new Map<number, Observation>();
  const isBlocked = death === "blocked";
  for (const { position, status, titles, error } of outcomes) {
    // On a slowed machine a time-out is no finding, and the code that it leaves running may fail the later tests.
    if (common.slowdown && error?.includes("Exceeded timeout of")) return observations;
    if (observations.get(position)?.hasFailed) continue;
    observations.set(position, {
      ...common,
      hasFailed: status === "failed",
      titles,
      error,
      isBlocked: isBlocked && fatal.includes(position),
    });
  }
  const missing = !death && outcome.tests && common.order.find((position) => !observations.has(position));
  const fileError =
    error ??
    (missing
      ? `Test ${missing} did not run, so the file declares other tests than it did at first.`
      : undefined);
  // A test that took the process with it leaves the file's own result open.
  if (fatal.length === 0)
    observations.set(THE_FILE, {
      ...common,
      hasFailed: fileError !== undefined,
      error: fileError,
      isBlocked,
    });
  return observations;
}
