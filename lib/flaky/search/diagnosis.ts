import type { Change, Facts, Order, Status, TestSummary, Verdict } from "../protocol";
import { changesBetween } from "./changes";

/** How one test did in one trial. */
export interface Observation {
  readonly order: Order;
  readonly status: Status;
  readonly facts?: Facts | undefined;
}

export interface Conclusion {
  readonly verdict: Verdict;
  readonly others: Order;
  readonly changed: readonly Change[];
  readonly failed: number;
  readonly of: number;
  readonly order: Order;
}

/** Runs one more trial. It gives nothing if the test did not run in it. */
export type Observe = (order: Order, isWatched: boolean) => Promise<Omit<Observation, "order"> | undefined>;

/** Ends a search that has used up its trials or its time, or that was interrupted. */
export class SearchEnded extends Error {}

/**
 * Whether each trial of a confirmation has the accused tests. A test that fails by chance fits all 14 once in 16,384 times
 * at most. The pattern is uneven, so that one which fails every second time does not fit it.
 */
const CONFIRMATION: readonly boolean[] = [..."11001011000101"].map((digit) => digit === "1");
const WATCHED_TRIALS: number = 4;
/** How many failures in a row show that a test no longer passes. */
const FAILURES_FOR_GOOD: number = 10;
const LEAST_FOR_A_RATE: number = 10;
const MOST_FOR_A_RATE: number = 30;

/** Finds out why one test has failed in some trial. */
export class Diagnosis {
  readonly #seen: Observation[];

  constructor(
    private readonly position: number,
    private readonly tests: readonly TestSummary[],
    earlier: readonly Observation[],
    private readonly observe: Observe,
    /** The sets that other tests of the file have been found to depend on. One polluter often has many victims. */
    private readonly knownCulprits: readonly Order[],
  ) {
    this.#seen = [...earlier];
  }

  async conclude(): Promise<Conclusion> {
    try {
      return (await this.#byOrder()) ?? (await this.#byChance());
    } catch (error) {
      if (!(error instanceof SearchEnded)) throw error;
      return this.#conclusion("not-reproduced", this.#failingOrder());
    }
  }

  /** Undefined if the order does not explain it. */
  async #byOrder(): Promise<Conclusion | undefined> {
    const alone = [this.position];
    const failsAlone = await this.#fails(alone);
    if (failsAlone === undefined || this.#varyingOrder() || (await this.#fails(alone)) !== failsAlone)
      return undefined;
    const unlike = this.#seen
      .filter(({ status }) => (status === "failed") !== failsAlone)
      .map(({ order }) => this.#relevantPartOf(order));
    const [order] = unlike.sort((a, b) => a.length - b.length);
    if (!order)
      return (await this.#keepsFailing(alone)) ? this.#conclusion("always-fails", alone) : undefined;
    const differs = async (others: Order): Promise<boolean> =>
      (await this.#fails(this.#keeping(order, others))) === !failsAlone;
    const others = await this.#smallestOf(
      order.filter((each) => each !== this.position),
      differs,
    );
    const together = this.#keeping(order, others);
    const facts: [alone: Facts[], after: Facts[]] = [[], []];
    for (const [index, hasOthers] of CONFIRMATION.entries()) {
      const fails = await this.#fails(hasOthers ? together : alone, index < WATCHED_TRIALS);
      if (fails !== (hasOthers !== failsAlone)) return undefined;
      const noted = this.#seen.at(-1)?.facts;
      if (noted) facts[hasOthers ? 1 : 0].push(noted);
    }
    const failing = failsAlone ? alone : together;
    return {
      ...this.#conclusion(failsAlone ? "needs" : "fails-after", failing, this.#runsOf(failing)),
      others,
      changed: changesBetween(...facts, !failsAlone),
    };
  }

  async #byChance(): Promise<Conclusion> {
    const passing = this.#seen.findLast(({ status }) => status !== "failed")?.order;
    const isOneWay = this.#seen.every(
      ({ status }, at) => status === "failed" || at === 0 || this.#seen[at - 1]?.status !== "failed",
    );
    if (passing && isOneWay && (await this.#keepsFailing(passing)))
      return this.#conclusion("fails-once-run", passing);
    const order = this.#varyingOrder() ?? this.#failingOrder();
    for (let runs = this.#runsOf(order); ; runs = this.#runsOf(order)) {
      const failed = runs.filter(({ status }) => status === "failed").length;
      const hasVariedTwice = failed >= 2 && runs.length - failed >= 2;
      if (hasVariedTwice && runs.length >= LEAST_FOR_A_RATE) return this.#conclusion("flaky", order, runs);
      if (runs.length >= MOST_FOR_A_RATE) return this.#conclusion("not-reproduced", this.#failingOrder());
      await this.#fails(order);
    }
  }

  /** A set of `candidates` that makes the difference, and none of whose members can be left out. */
  async #smallestOf(candidates: Order, differs: (others: Order) => Promise<boolean>): Promise<Order> {
    for (const known of this.knownCulprits) {
      const shared = candidates.filter((each) => known.includes(each));
      if (shared.length === known.length && (await differs(shared)))
        return this.#withoutNeedless(shared, differs);
    }
    const needed: number[] = [];
    for (let rest = candidates; rest.length > 0;) {
      // Tests are dropped from the front, since one that cleans up matters only for what comes before it.
      let enough = 0;
      for (let tooFew = rest.length; tooFew - enough > 1;) {
        const middle = (enough + tooFew) >> 1;
        if (await differs([...needed, ...rest.slice(middle)])) enough = middle;
        else tooFew = middle;
      }
      needed.push(rest[enough] as number);
      rest = rest.slice(enough + 1);
      if (rest.length > 0 && (await differs(needed))) break;
      // A search that chance has led astray would go on to the last test.
      if (this.#varyingOrder() || (needed.length === 2 && !(await differs([...needed, ...rest])))) break;
    }
    return this.#withoutNeedless(needed, differs);
  }

  async #withoutNeedless(others: Order, differs: (others: Order) => Promise<boolean>): Promise<Order> {
    for (const each of others.length > 1 ? others : []) {
      const fewer = others.filter((other) => other !== each);
      // A polluter that acts only most of the time must not keep an innocent test in the set.
      for (let tries = 0; tries < 3; tries++)
        if (await differs(fewer)) return this.#withoutNeedless(fewer, differs);
    }
    return others;
  }

  async #keepsFailing(order: Order): Promise<boolean> {
    const inARow = (): number =>
      this.#seen.length - 1 - this.#seen.findLastIndex(({ status }) => status !== "failed");
    do if (!(await this.#fails(order))) return false;
    while (inARow() < FAILURES_FOR_GOOD);
    return true;
  }

  /** Undefined if an earlier test took the process with it, which says nothing about this one. */
  async #fails(order: Order, isWatched: boolean = false): Promise<boolean | undefined> {
    const observed = await this.observe(order, isWatched);
    if (observed) this.#seen.push({ order, ...observed });
    return observed && observed.status === "failed";
  }

  /** The test, those before it, and those that may overlap it or start early. */
  #relevantPartOf(order: Order): Order {
    const end = order.indexOf(this.position);
    return order.filter((each, at) => at <= end || this.tests[each - 1]?.isConcurrent);
  }

  #keeping(order: Order, others: Order): Order {
    const kept = new Set(others);
    return order.filter((each) => each === this.position || kept.has(each));
  }

  #runsOf(order: Order): Observation[] {
    const key = order.join();
    return this.#seen.filter((each) => each.order.length === order.length && each.order.join() === key);
  }

  /** The shortest in which it has both passed and failed. */
  #varyingOrder(): Order | undefined {
    const failing = new Set(
      this.#seen.filter(({ status }) => status === "failed").map(({ order }) => order.join()),
    );
    const varying = this.#seen.filter(
      ({ order, status }) => status !== "failed" && failing.has(order.join()),
    );
    return varying.map(({ order }) => order).sort((a, b) => a.length - b.length)[0];
  }

  #failingOrder(): Order {
    return (this.#seen.find(({ status }) => status === "failed") as Observation).order;
  }

  #conclusion(verdict: Verdict, order: Order, runs: readonly Observation[] = this.#seen): Conclusion {
    return {
      verdict,
      order,
      others: [],
      changed: [],
      failed: runs.filter(({ status }) => status === "failed").length,
      of: runs.length,
    };
  }
}
