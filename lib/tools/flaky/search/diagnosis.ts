import type { ProjectFile, TestSummary } from "../../../jest/run/executor/protocol";
import { Interrupted } from "../../../jest/run/executor/test-process";
import { describeChanges, findChanges, MOST_CHANGES } from "./changes";
import { findSmallest } from "./smallest";
import {
  THE_FILE,
  type Conclusion,
  type Facts,
  type Observation,
  type Order,
  type Remedy,
  type SearchOptions,
  type Trial,
  type Verdict,
} from "./trials";

/** What a diagnosis needs from the search of its file. */
export interface DiagnosisHost {
  readonly file: ProjectFile;
  readonly tests: readonly TestSummary[];
  readonly options: SearchOptions;
  /** The sets that other tests have been found to depend on. */
  readonly knownTests: readonly Order[];
  readonly knownFiles: readonly (readonly ProjectFile[])[];
  /** Runs one more trial. It gives nothing if the test did not run in it. */
  observe(trial: Trial): Promise<Observation | undefined>;
  /** Whether the remedy mends that failure, and fails no test that passed. */
  mends(remedy: Remedy, failure: Observation): Promise<boolean>;
}

/** Ends a diagnosis that has used up its trials or its time. */
export class OutOfTrials extends Error {}

/**
 * Whether each trial of a confirmation has the suspected cause. A test that fails by chance fits all 14 once in 16,384
 * times at most. The pattern is uneven, so that one which fails every second time does not fit it.
 */
const CONFIRMATION = [..."11001011000101"].map((digit) => digit === "1");
/** Each trial with other files takes a new process, so there are fewer. */
const TRIALS_FOR_FILES = 6;
const WATCHED_TRIALS = 4;
/** How many failures in a row show that a test no longer passes. */
const FAILURES_FOR_GOOD = 10;
const LEAST_FOR_A_RATE = 10;
const MOST_FOR_A_RATE = 30;
const PASSES_AT_FULL_SPEED = 10;

type Conditions = Pick<Trial, "after" | "slowdown" | "watched"> & {
  readonly order: Order;
  readonly seed?: number;
};

/** Finds out why one test, or the file itself, has failed in some trial. */
export class Diagnosis {
  #seen: Observation[];
  #seed: number;
  /** Trials share a process for speed, unless that has led to a conclusion which a new process did not bear out. */
  #isIsolated = false;

  constructor(
    private readonly position: number,
    private readonly earlier: readonly Observation[],
    private readonly host: DiagnosisHost,
  ) {
    this.#seen = [...earlier];
    this.#seed = host.options.seed;
  }

  /** Undefined if it has failed only because its own file had run in that process before. */
  async conclude(): Promise<Conclusion | undefined> {
    try {
      return await this.#findCause();
    } catch (error) {
      if (!(error instanceof OutOfTrials || error instanceof Interrupted)) throw error;
      this.#seen = [...new Set([...this.earlier, ...this.#seen])];
      return this.#conclude("not-reproduced");
    }
  }

  async #findCause(): Promise<Conclusion | undefined> {
    const failure = this.#seen.find(({ hasFailed }) => hasFailed) as Observation;
    const { order, seed, slowdown } = failure;
    const bySpeed = slowdown && (await this.#bySpeed(failure));
    if (bySpeed) return bySpeed;
    if (await this.#fails({ order, after: [] })) {
      // The seed may be the cause, if the test has passed only with others.
      const passes = this.#seen.filter(({ hasFailed }) => !hasFailed);
      const [pass] = passes;
      if (
        pass &&
        !passes.some((each) => each.seed === this.#seed) &&
        (await this.#fails({ order: pass.order }))
      ) {
        const bySeed = await this.#bySeed(pass.order, this.#seed, pass.seed);
        if (bySeed) return bySeed;
      }
    } else if (seed !== this.#seed && (await this.#fails({ order, seed, after: [] }))) {
      const bySeed = await this.#bySeed(order, seed, this.#seed);
      if (bySeed) return bySeed;
    } else if (failure.after.length > 0) {
      const byFiles = await this.#byFiles(failure);
      if (byFiles) return byFiles.failure.after.includes(this.host.file) ? undefined : byFiles;
    }
    if (this.host.options.repeat && !slowdown) {
      const hasPassed = this.earlier.some(({ hasFailed }) => !hasFailed);
      return this.#conclude(hasPassed ? "flaky" : "always-fails", this.earlier);
    }
    return this.#withinFile();
  }

  async #withinFile(): Promise<Conclusion> {
    const conclusion = (await this.#byOrder()) ?? (await this.#byChance());
    if (this.#isIsolated || (await this.#holdsInNewProcess(conclusion))) return conclusion;
    this.#isIsolated = true;
    const isolated = this.#seen.filter(({ after }) => after.length === 0);
    if (!isolated.some(({ hasFailed }) => hasFailed)) return this.#conclude("not-reproduced");
    this.#seen = isolated;
    return this.#withinFile();
  }

  async #holdsInNewProcess({ verdict, failure: { order, seed } }: Conclusion): Promise<boolean> {
    if (verdict === "not-reproduced" || verdict === "fails-after" || verdict === "needs") return true;
    if (verdict !== "flaky") return Boolean(await this.#fails({ order, seed, after: [] }));
    const isolated = (): Observation[] => this.#runsOf(order).filter(({ after }) => after.length === 0);
    while (new Set(isolated().map(({ hasFailed }) => hasFailed)).size < 2) {
      if (isolated().length >= MOST_FOR_A_RATE) return false;
      await this.#fails({ order, after: [] });
    }
    return true;
  }

  async #bySpeed({ order, seed, slowdown }: Observation): Promise<Conclusion | undefined> {
    for (let run = 0; run < PASSES_AT_FULL_SPEED; run++)
      if (await this.#fails({ order, seed })) return undefined;
    const slowed = (): Observation[] => this.#seen.filter((each) => each.slowdown);
    for (let run = 0; run < LEAST_FOR_A_RATE; run++)
      if (await this.#fails({ order, seed, slowdown, after: [] }))
        return this.#shorten(this.#conclude("fails-when-slow", slowed()), seed);
    return this.#conclude("not-reproduced", slowed());
  }

  async #bySeed(order: Order, failing: number, passing: number): Promise<Conclusion | undefined> {
    const runs = await this.#confirm({ order, seed: failing }, { order, seed: passing }, CONFIRMATION.length);
    if (!runs) return undefined;
    return this.#shorten(
      { ...this.#conclude("depends-on-seed", runs), ...this.#rateOf(this.earlier) },
      passing,
    );
  }

  async #byFiles({ order, seed, after: candidates }: Observation): Promise<Conclusion | undefined> {
    const isEnough = async (after: readonly ProjectFile[]): Promise<boolean> =>
      Boolean(await this.#fails({ order, seed, after }));
    const seen = [...this.#seen];
    const after = (await isEnough(candidates))
      ? await findSmallest(candidates, this.host.knownFiles, isEnough)
      : undefined;
    const runs =
      after && (await this.#confirm({ order, seed, after }, { order, seed, after: [] }, TRIALS_FOR_FILES));
    if (runs) {
      const conclusion = this.#conclude(
        "fails-after-file",
        runs.filter(({ hasFailed }) => hasFailed),
      );
      const changed = conclusion.failure.leftovers?.slice(0, MOST_CHANGES) ?? [];
      return this.#shorten({ ...conclusion, changed }, seed);
    }
    this.#seen = seen;
    return undefined;
  }

  /** Leaves the file's other tests out of the command that shows the failure, if they have no part in it. */
  async #shorten(conclusion: Conclusion, passingSeed: number): Promise<Conclusion> {
    const { order: whole, seed, slowdown, after } = conclusion.failure;
    if (this.position === THE_FILE || whole.length === 1) return conclusion;
    const order = [this.position];
    const isEnough =
      (await this.#fails({ order, seed: passingSeed, after: [] })) === false &&
      (await this.#fails({ order, seed, slowdown, after }));
    return isEnough ? { ...conclusion, failure: this.#lastFailure() } : conclusion;
  }

  /** Undefined if the order does not explain it. */
  async #byOrder(): Promise<Conclusion | undefined> {
    const isFile = this.position === THE_FILE;
    if (isFile && this.#seen.every(({ hasFailed }) => hasFailed))
      return this.#alwaysFails(this.#lastFailure().order);
    const alone = isFile ? [] : [this.position];
    const failsAlone = await this.#fails({ order: alone });
    if (
      failsAlone === undefined ||
      this.#varyingOrder() ||
      (await this.#fails({ order: alone })) !== failsAlone
    )
      return undefined;
    const unlike = this.#seen
      .filter(({ hasFailed }) => hasFailed !== failsAlone)
      .map(({ order }) => this.#relevantPartOf(order));
    const [order] = unlike.sort((a, b) => a.length - b.length);
    if (!order) return this.#alwaysFails(alone);

    const keeping = (others: Order): Order => {
      const kept = new Set([...others, this.position]);
      return order.filter((each) => kept.has(each));
    };
    const others = await findSmallest(
      order.filter((each) => each !== this.position),
      this.host.knownTests,
      async (some) => (await this.#fails({ order: keeping(some) })) === !failsAlone,
      () => this.#varyingOrder() !== undefined,
    );
    const [failing, passing] = failsAlone ? [alone, keeping(others)] : [keeping(others), alone];
    const runs =
      others.length > 0 && (await this.#confirm({ order: failing }, { order: passing }, CONFIRMATION.length));
    if (!runs) return undefined;

    const conclusion = this.#conclude(failsAlone ? "needs" : "fails-after", this.#runsOf(failing));
    const factsOf = (hasFailed: boolean): Facts[] =>
      runs.flatMap((run) => (run.hasFailed === hasFailed && run.facts ? [run.facts] : []));
    const changes = findChanges(factsOf(failsAlone), factsOf(!failsAlone));
    const changed = await describeChanges(changes, (remedy) => this.host.mends(remedy, conclusion.failure));
    return { ...conclusion, others, changed };
  }

  async #alwaysFails(order: Order): Promise<Conclusion | undefined> {
    return (await this.#keepsFailing(order)) ? this.#conclude("always-fails") : undefined;
  }

  async #byChance(): Promise<Conclusion> {
    const passing = this.#seen.findLast(({ hasFailed }) => !hasFailed)?.order;
    const isOneWay = this.#seen.every(({ hasFailed }, at) => hasFailed || !this.#seen[at - 1]?.hasFailed);
    if (passing && isOneWay && (await this.#keepsFailing(passing))) return this.#conclude("fails-once-run");
    const order = this.#varyingOrder() ?? this.#lastFailure().order;
    for (let tries = 0; tries <= MOST_FOR_A_RATE; tries++) {
      const { failed, of } = this.#rateOf(this.#runsOf(order));
      if (failed >= 2 && of - failed >= 2 && of >= LEAST_FOR_A_RATE)
        return this.#conclude("flaky", this.#runsOf(order));
      if (of < MOST_FOR_A_RATE) await this.#fails({ order });
    }
    return this.#conclude("not-reproduced");
  }

  /** Gives the trials, if the test failed in all with the cause and in no other. The last of each kind has a new process. */
  async #confirm(
    failing: Conditions,
    passing: Conditions,
    count: number,
  ): Promise<Observation[] | undefined> {
    const start = this.#seen.length;
    for (const [index, mustFail] of CONFIRMATION.slice(0, count).entries()) {
      const isWatched =
        index < WATCHED_TRIALS && this.position !== THE_FILE && failing.order !== passing.order;
      const watched = isWatched ? this.position : undefined;
      const after = index >= count - 2 ? [] : undefined;
      if ((await this.#fails({ watched, after, ...(mustFail ? failing : passing) })) !== mustFail)
        return undefined;
    }
    return this.#seen.slice(start);
  }

  async #keepsFailing(order: Order): Promise<boolean> {
    const inARow = (): number =>
      this.#seen.length - 1 - this.#seen.findLastIndex(({ hasFailed }) => !hasFailed);
    // Each trial that blocks takes long.
    do if (!(await this.#fails({ order }))) return false;
    while (inARow() < FAILURES_FOR_GOOD && !this.#lastFailure().isBlocked);
    return true;
  }

  /** Undefined if an earlier test took the process with it, which says nothing about this one. */
  async #fails({ seed = this.#seed, after, ...conditions }: Conditions): Promise<boolean | undefined> {
    const observed = await this.host.observe({
      ...conditions,
      seed,
      after: after ?? (this.#isIsolated ? [] : undefined),
    });
    if (observed) this.#seen.push(observed);
    return observed?.hasFailed;
  }

  /** The test, those before it, and those that may overlap it or start early. */
  #relevantPartOf(order: Order): Order {
    const end = this.position === THE_FILE ? order.length : order.indexOf(this.position);
    return order.filter((each, at) => at <= end || this.host.tests[each - 1]?.isConcurrent);
  }

  #runsOf(order: Order): Observation[] {
    const key = order.join();
    return this.#seen.filter((each) => each.order.length === order.length && each.order.join() === key);
  }

  /** The shortest in which it has both passed and failed. */
  #varyingOrder(): Order | undefined {
    const failing = new Set(this.#seen.filter(({ hasFailed }) => hasFailed).map(({ order }) => order.join()));
    const varying = this.#seen.filter(({ order, hasFailed }) => !hasFailed && failing.has(order.join()));
    return varying.map(({ order }) => order).sort((a, b) => a.length - b.length)[0];
  }

  #lastFailure(runs: readonly Observation[] = this.#seen): Observation {
    return runs.findLast(({ hasFailed }) => hasFailed) as Observation;
  }

  #rateOf(runs: readonly Observation[]): Pick<Conclusion, "failed" | "of"> {
    return { failed: runs.filter(({ hasFailed }) => hasFailed).length, of: runs.length };
  }

  #conclude(verdict: Verdict, runs: readonly Observation[] = this.#seen): Conclusion {
    return { verdict, failure: this.#lastFailure(runs), others: [], changed: [], ...this.#rateOf(runs) };
  }
}
