import type { Circus } from "@jest/types";
import { errorsOf } from "../host/internals/entries";
import {
  allowRun,
  exemptFromRetries,
  forgetReruns,
  resetSnapshots,
  runAgain,
} from "../host/internals/reruns";
import type { FixtureTest } from "./fixture-test";
import type { Services } from "./services";

/** Has Jest itself run a failed test again, with its hooks and events, as often as the test's `retries` say. */
export class Retries {
  readonly #left: Map<Circus.TestEntry, number> = new Map();
  readonly #queued: Set<Circus.TestEntry> = new Set();

  constructor(
    private readonly services: Services,
    private readonly tests: ReadonlyMap<Circus.TestEntry, FixtureTest>,
  ) {}

  openBlock({ children }: Circus.DescribeBlock): void {
    for (const entry of children as Circus.TestEntry[]) {
      const { retries, concurrent } = this.tests.get(entry)?.declared ?? {};
      if (retries === undefined) continue;
      // A concurrent test repeats itself, and none is retried after a failed beforeAll.
      this.#left.set(entry, concurrent ? 0 : retries);
      exemptFromRetries(entry);
    }
  }

  /** At `test_start`. */
  start(entry: Circus.TestEntry): void | Promise<void> {
    if (!this.#left.has(entry)) return;
    allowRun(entry);
    if (!this.#queued.delete(entry)) return void (entry.errors.length > 0 && this.#left.set(entry, 0));
    const { environment, expectState, state } = this.services;
    entry.retryReasons.push(...errorsOf(entry).splice(0));
    resetSnapshots(expectState.snapshotState, entry);
    return environment.handleTestEvent?.({ name: "test_retry", test: entry }, state);
  }

  /** At `test_done`. */
  finish(entry: Circus.TestEntry): void {
    const left = this.#left.get(entry);
    if (!left || entry.errors.length === 0) return;
    this.#left.set(entry, left - 1);
    this.#queued.add(entry);
    runAgain(entry);
  }

  closeBlock(block: Circus.DescribeBlock): void {
    if (this.#left.size > 0) forgetReruns(block);
  }
}
