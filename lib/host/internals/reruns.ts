import type { Circus } from "@jest/types";
import { markerError } from "../set-up-error";

// Jest retries no test that has an error before it starts.
const NOT_FOR_JEST: Error = markerError("This test has its own count of retries.");

/** Keeps the file's `jest.retryTimes` from the test's next run. `allowRun` must follow at its `test_start`. */
export function exemptFromRetries(entry: Circus.TestEntry): void {
  // Jest 30.0 may be running a concurrent test already, and then has this promise.
  if (!("done" in entry && entry.done)) entry.errors.push(NOT_FOR_JEST);
}

export function allowRun(entry: Circus.TestEntry): void {
  entry.errors = entry.errors.filter((error) => error !== NOT_FOR_JEST);
}

/** Jest walks a block's children while they run, so it runs next what is put behind the running one. */
export function runAgain(entry: Circus.TestEntry): void {
  const { children } = entry.parent;
  children.splice(children.lastIndexOf(entry), 0, entry);
}

/** Once the block has run, so that each test is reported once. */
export function forgetReruns(block: Circus.DescribeBlock): void {
  block.children = [...new Set(block.children)];
}

/** As Jest does between attempts. Older versions ignore the test, and clear the whole file's counters. */
export function resetSnapshots(snapshotState: unknown, entry: Circus.TestEntry): void {
  (snapshotState as { clear?(entry: Circus.TestEntry): void } | undefined)?.clear?.(entry);
}
