import type { Circus } from "@jest/types";
import { markerError } from "../set-up-error";
import { addErrors, configure, replaceErrors, type TestEntry } from "./test-entry";

// Jest retries no test that has an error before it starts.
const NOT_FOR_JEST: Error = markerError("This test has its own count of retries.");

const barriers: WeakSet<object> = new WeakSet();

/** Jest 30.0 starts all concurrent tests at once, and walks past them without waiting. Each then has this promise. */
function promiseOf(child: object): unknown {
  return (child as { done?: unknown }).done;
}

/** Keeps the file's `jest.retryTimes` from the test's next run. `allowRun` must follow at its `test_start`. */
export function exemptFromRetries(entry: TestEntry): void {
  if (!promiseOf(entry)) addErrors(entry, [NOT_FOR_JEST]);
}

export function allowRun(entry: TestEntry): void {
  replaceErrors(
    entry,
    entry.errors.filter((error) => error !== NOT_FOR_JEST),
  );
}

/**
 * Jest walks a block's children while they run, so it comes to what is put further on. A concurrent test runs again as a
 * serial one, since Jest gathers the concurrent ones only once.
 */
export function runAgain(entry: TestEntry): void {
  const children = entry.parent.children as (TestEntry | Circus.DescribeBlock)[];
  const hasBarrier = promiseOf(entry) && children.some((child) => barriers.has(child));
  children.splice(hasBarrier ? children.length : children.lastIndexOf(entry), 0, entry);
  configure(entry, { concurrent: false });
}

/** For Jest 30.0: an empty block at the end, where `waitAtBarrier` keeps Jest until the concurrent tests have ended. */
export function addBarrier(parent: Circus.DescribeBlock): void {
  const barrier: Circus.DescribeBlock = { ...parent, parent, name: "", children: [], hooks: [], tests: [] };
  barriers.add(barrier);
  parent.children.push(barrier);
}

export function waitAtBarrier(block: Circus.DescribeBlock): Promise<unknown> | undefined {
  return barriers.has(block) ? Promise.allSettled(block.parent?.children.map(promiseOf) ?? []) : undefined;
}

/** Once the block has run, so that each test is reported once. */
export function forgetReruns(block: Circus.DescribeBlock): void {
  block.children = [...new Set(block.children)].filter((child) => !barriers.has(child));
}
