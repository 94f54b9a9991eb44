import { now } from "../../lifecycle/steps/clock";
import type { Counters, Finding, Order, Request, TestSummary, TrialPlan, TrialResult } from "../protocol";
import { Diagnosis, SearchEnded, type Conclusion, type Observation, type Observe } from "./diagnosis";
import { declaredOrder, shuffledOrder } from "./orders";

const MOST_TRIALS_FOR_A_TEST: number = 150;
const MOST_MS_FOR_A_TEST: number = 5 * 60_000;

/** It throws `SearchEnded` once the command has been interrupted. */
export type RunTrial = (plan: TrialPlan) => Promise<TrialResult>;

/** Looks for the tests of one file whose results vary. Its trials never overlap, as they may share files or a database. */
export class FileSearch {
  tests: readonly TestSummary[] = [];
  #counters: Counters = {};
  readonly #observations: Map<number, Observation[]> = new Map();
  readonly #culprits: Order[] = [];

  constructor(
    private readonly request: Request & { readonly seed: number },
    private readonly runTrial: RunTrial,
    private readonly report: (finding: Omit<Finding, "file">) => void,
  ) {}

  /** Resolves to the error, if the file does not load. */
  async run(): Promise<string | undefined> {
    try {
      const first = await this.runTrial({});
      if (!first.tests) return first.error;
      this.tests = first.tests;
      this.#counters = first.counters;
      await this.#record(declaredOrder(this.tests), first);
      for (const order of this.#laterOrders()) await this.#record(order, await this.#run(order));
    } catch (error) {
      if (!(error instanceof SearchEnded)) throw error;
    }
    for (const [position, seen] of [...this.#observations].sort(([a], [b]) => a - b)) {
      if (!seen.some(({ status }) => status === "failed")) continue;
      const { others, ...conclusion } = this.request.repeat
        ? rateOf(seen)
        : await this.#diagnose(position, seen);
      if (others.length > 0 && !this.#culprits.some((known) => known.join() === others.join()))
        this.#culprits.unshift(others);
      this.report({
        ...conclusion,
        test: this.#pathOf(position),
        others: others.map((other) => this.#pathOf(other)),
      });
    }
    return undefined;
  }

  *#laterOrders(): Generator<Order> {
    const { runs, alone, repeat, seed } = this.request;
    const declared = declaredOrder(this.tests);
    if (declared.length === 0) return;
    for (let run = 1; run < (repeat ?? runs); run++)
      yield repeat ? declared : run === 1 ? declared.toReversed() : shuffledOrder(this.tests, seed, run);
    if (alone) for (const position of declared) yield [position];
  }

  async #record(order: Order, { statuses, fatal }: TrialResult): Promise<void> {
    for (const [position, status] of statuses) {
      const seen = this.#observations.get(position) ?? [];
      seen.push({ order, status });
      this.#observations.set(position, seen);
    }
    // The tests after one that took the process with it have yet to run in this order.
    const without = order.filter((position) => !fatal.includes(position));
    if (fatal.length === 0 || without.every((position) => statuses.has(position))) return;
    const again = await this.#run(without);
    await this.#record(without, {
      ...again,
      statuses: new Map([...again.statuses].filter(([position]) => !statuses.has(position))),
    });
  }

  #run(order: Order, watched?: number): Promise<TrialResult> {
    return this.runTrial({ order, watched, counters: this.#counters });
  }

  #diagnose(position: number, seen: readonly Observation[]): Promise<Conclusion> {
    const deadline = now() + MOST_MS_FOR_A_TEST;
    let trials = 0;
    const observe: Observe = async (order, isWatched) => {
      if (++trials > MOST_TRIALS_FOR_A_TEST || now() > deadline) throw new SearchEnded();
      const { statuses, facts } = await this.#run(order, isWatched ? position : undefined);
      const status = statuses.get(position);
      return status && { status, facts };
    };
    return new Diagnosis(position, this.tests, seen, observe, this.#culprits.slice(0, 3)).conclude();
  }

  #pathOf(position: number): readonly string[] {
    return this.tests[position - 1]?.path ?? [];
  }
}

function rateOf(seen: readonly Observation[]): Conclusion {
  const failures = seen.filter(({ status }) => status === "failed");
  const verdict = failures.length === seen.length ? "always-fails" : "flaky";
  return {
    verdict,
    others: [],
    changed: [],
    failed: failures.length,
    of: seen.length,
    order: failures[0]?.order ?? [],
  };
}
