import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";
import { blocksAbove, fullNameOfEntry, testsIn, willRun } from "../../host/internals/entries";
import { configure, type TestEntry } from "../../host/internals/test-entry";
import { snapshotCountersOf, sortTests, turnOffRetries } from "../../host/internals/trials";
import { unmocked } from "../../util/unmocked";
import type { Counters, Status, TrialPlan } from "../protocol";
import type { Place } from "../state/facts";
import { send } from "./events";

/** Follows Jest's events for one trial: puts the tests in its order, and reports how each does. */
export class Trial {
  readonly #positions: Map<TestEntry, number> = new Map();
  readonly #sharedNames: Set<string> = new Set();
  readonly #ended: Map<TestEntry, Status> = new Map();
  #expect: unknown;

  constructor(
    private readonly plan: TrialPlan,
    private readonly environment: JestEnvironment,
    private readonly place: Place,
  ) {}

  handle(event: Circus.Event, state: Circus.State): void {
    if (event.name === "setup") this.#expect = event.runtimeGlobals.expect;
    else if (event.name === "run_start") this.#arrange(state);
    else if (event.name === "test_started") this.#start(event.test, state);
    else if (event.name === "test_fn_start") this.#watch(event.test);
    else if (event.name === "test_done") this.#end(event.test);
    // An uncaught error can still fail a test that has ended.
    else if (event.name === "run_finish") for (const entry of this.#ended.keys()) this.#end(entry);
  }

  #arrange(state: Circus.State): void {
    const entries = testsIn(state.rootDescribeBlock);
    const blocks = new Map<Circus.DescribeBlock, number>();
    const numberOf = (block: Circus.DescribeBlock): number =>
      blocks.get(block) ?? blocks.set(block, blocks.size).size - 1;
    const names = new Set<string>();
    const tests = entries.map((entry, index) => {
      const above = blocksAbove(entry).reverse().slice(1);
      const name = fullNameOfEntry(entry);
      (names.has(name) ? this.#sharedNames : names).add(name);
      this.#positions.set(entry, index + 1);
      return {
        path: [...above, entry].map((each) => each.name),
        blocks: above.map(numberOf),
        willRun: willRun(entry, state),
        isConcurrent: entry.concurrent,
      };
    });
    send({ type: "loaded", tests });
    turnOffRetries(this.environment, state);
    if (!this.plan.order) return;
    const ranks = new Map(this.plan.order.map((position, rank) => [entries[position - 1], rank]));
    for (const entry of entries) if (!ranks.has(entry)) configure(entry, { mode: "skip" });
    sortTests(state.rootDescribeBlock, (entry) => ranks.get(entry) ?? ranks.size);
  }

  #start(entry: TestEntry, { testTimeout }: Circus.State): void {
    const position = this.#positions.get(entry) as number;
    send({
      type: "started",
      position,
      timeout: entry.timeout || testTimeout,
      counters: this.#keepSnapshotKeys(entry, position),
    });
  }

  /** Tests of one name share a counter, so in another order each would be compared with the other's snapshots. */
  #keepSnapshotKeys(entry: TestEntry, position: number): Counters[number] | undefined {
    const name = fullNameOfEntry(entry);
    const counters = this.#sharedNames.has(name) ? snapshotCountersOf(this.#expect) : undefined;
    if (!counters) return undefined;
    const own = [...counters].filter(([key]) => `${key}: `.startsWith(`${name}: `));
    const declared = this.plan.counters?.[position];
    if (!declared) return own;
    for (const [key] of own) counters.delete(key);
    for (const [key, count] of declared) counters.set(key, count);
    return declared;
  }

  /** After its hooks, so that what they reset is not blamed. */
  #watch(entry: TestEntry): void {
    if (this.#positions.get(entry) !== this.plan.watched) return;
    try {
      const { factsFor } = unmocked(() => require("../state/facts") as typeof import("../state/facts"));
      send({ type: "facts", facts: unmocked(() => factsFor(entry, this.environment, this.place)) });
    } catch {
      // The verdict stands without its cause.
    }
  }

  #end(entry: TestEntry): void {
    const status = entry.errors.length > 0 ? "failed" : entry.status === "skip" ? "skipped" : "passed";
    if (this.#ended.get(entry) !== status)
      send({ type: "ended", position: this.#positions.get(entry) as number, status });
    this.#ended.set(entry, status);
  }
}
