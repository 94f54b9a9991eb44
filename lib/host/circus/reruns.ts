import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";
import { markerError } from "../../util/errors";
import { addErrors, configure, replaceErrors, type TestEntry } from "./entries";

// Jest retries no test that has an error before it starts.
const NOT_FOR_JEST: Error = markerError("This test has its own count of retries.");

const barriers: WeakSet<object> = new WeakSet();

/** Jest 30.0 starts all concurrent tests at once, and walks past them without waiting. Each then has this promise. */
function promiseOf(child: object): unknown {
  return (child as { done?: unknown }).done;
}

/**
 * Call it as a block starts, with those of its tests that have their own count of retries. It keeps the file's
 * `jest.retryTimes` from them, and `allowRun` must follow at each one's `test_start`.
 */
export function exemptFromRetries(entries: readonly TestEntry[]): void {
  for (const entry of entries) if (!promiseOf(entry)) addErrors(entry, [NOT_FOR_JEST]);
}

/** Moves the errors of the last attempt to where reporters look for the reasons of a retry. */
export function startRetry(
  entry: TestEntry,
  environment: JestEnvironment,
  state: Circus.State,
): void | Promise<void> {
  (entry.retryReasons as unknown[]).push(...entry.errors);
  replaceErrors(entry, []);
  return environment.handleTestEvent?.({ name: "test_retry", test: entry as never }, state);
}

// Registered symbols, since a monorepo may load two copies of this package.
const NO_RETRIES = Symbol.for("minutest-jest.no-retries");
const ORIGINAL = Symbol.for("minutest-jest.original");

/** It holds against a `jest.retryTimes` that a hook calls later, too. */
export function turnOffRetries(environment: JestEnvironment, state: Circus.State): void {
  Reflect.set(environment, NO_RETRIES, true);
  Object.defineProperty(environment.global, Symbol.for("RETRY_TIMES"), {
    get: () => 0,
    set: () => undefined,
    configurable: true,
  });
  // From Jest 30.5, a whole block can be retried.
  Object.assign(state, { describeRetryOptions: new WeakMap() });
}

export function areRetriesOff(environment: JestEnvironment): boolean {
  return NO_RETRIES in environment;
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
  insertAfter(entry, entry);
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

/** Has Jest run a copy of a test after it, as a serial one, and report that as a test of its own. Jest 30.5 goes by its first name for snapshots and `-t`. */
export function addCopy(previous: TestEntry, name: string): TestEntry {
  const copy = {
    ...previous,
    [ORIGINAL]: originalOf(previous),
    name,
    concurrent: false,
    done: undefined,
    duration: null,
    errors: [],
    invocations: 0,
    numPassingAsserts: 0,
    retryReasons: [],
    seenDone: false,
    startedAt: null,
    status: null,
    unhandledRejectionErrorByPromise: new Map(),
  };
  insertAfter(previous, copy);
  return copy;
}

/** The test that was declared, for a copy too. */
export function originalOf(entry: TestEntry): TestEntry {
  return (entry as { [ORIGINAL]?: TestEntry })[ORIGINAL] ?? entry;
}

function insertAfter(previous: TestEntry, next: TestEntry): void {
  const children = previous.parent.children as (TestEntry | Circus.DescribeBlock)[];
  const hasBarrier = promiseOf(originalOf(previous)) && children.some((child) => barriers.has(child));
  const at = children.lastIndexOf(previous) + 1;
  const isBehindBarrier = hasBarrier && children.slice(0, at).some((child) => barriers.has(child));
  children.splice(hasBarrier && !isBehindBarrier ? children.length : at, 0, next);
}
