import type { Circus } from "@jest/types";
import path from "node:path";
import { fullNameOfEntry } from "../host/internals/entries";
import {
  addBarrier,
  allowRun,
  exemptFromRetries,
  forgetReruns,
  runAgain,
  waitAtBarrier,
} from "../host/internals/reruns";
import { retireErrors, type TestEntry } from "../host/internals/test-entry";
import { commandLine } from "../util/package-manager";
import { shellWord } from "../util/shell-word";
import { unmocked } from "../util/unmocked";
import type { FixtureTest } from "./fixture-test";
import type { Services } from "./services";
import { isTrial } from "./trial-hook";

/** Has Jest itself run a failed test again, with its hooks and events, as often as the test's `retries` say. */
export class Retries {
  readonly #left: Map<TestEntry, number> = new Map();
  readonly #failed: Set<TestEntry> = new Set();
  readonly #queued: Set<TestEntry> = new Set();

  constructor(
    private readonly services: Services,
    private readonly tests: ReadonlyMap<TestEntry, FixtureTest>,
  ) {}

  openBlock(block: Circus.DescribeBlock): void | Promise<void> {
    const retried = (block.children as TestEntry[]).filter((entry) => this.#retriesOf(entry) !== undefined);
    for (const entry of retried) exemptFromRetries(entry);
    const walksPast = this.services.file.jest.startsConcurrent === "before its block";
    if (walksPast && retried.some(({ concurrent }) => concurrent)) addBarrier(block);
    return waitAtBarrier(block)?.then(() => undefined);
  }

  /** At `test_start`. */
  start(entry: TestEntry): void | Promise<void> {
    const retries = this.#retriesOf(entry);
    if (retries === undefined) return;
    const { environment, snapshots, state } = this.services;
    allowRun(entry);
    if (this.#queued.delete(entry)) {
      retireErrors(entry);
      return environment.handleTestEvent?.({ name: "test_retry", test: entry as never }, state);
    }
    // No test is retried after a failed beforeAll.
    this.#left.set(entry, entry.errors.length > 0 ? 0 : retries);
    snapshots.rememberCounter(entry);
  }

  /** At `test_done`. */
  finish(entry: TestEntry): void {
    // A `describe` block that is retried runs its sound tests again too.
    if (entry.errors.length > 0) this.#failed.add(entry);
    else if (this.#failed.delete(entry) && this.tests.has(entry)) this.#sayItWasRetried(entry);
    const left = this.#left.get(entry);
    if (!left || entry.errors.length === 0) return;
    this.#left.set(entry, left - 1);
    this.#queued.add(entry);
    runAgain(entry);
  }

  closeBlock(block: Circus.DescribeBlock): void {
    if (this.#left.size > 0) forgetReruns(block);
  }

  #sayItWasRetried(entry: TestEntry): void {
    const { path: file, projectConfig, print } = this.services.file;
    const command = unmocked(
      () => `${commandLine("flaky")} ${shellWord(path.relative(projectConfig.cwd, file))}`,
    );
    print(
      `minutest-jest: ${JSON.stringify(fullNameOfEntry(entry))} passed only at attempt ${entry.invocations}. To learn why: ${command}\n`,
    );
  }

  #retriesOf(entry: TestEntry): number | undefined {
    return isTrial(this.services.file.globalConfig) ? undefined : this.tests.get(entry)?.declared.retries;
  }
}
