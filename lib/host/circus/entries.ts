// Jest keeps a test's settings and result in one mutable entry. Only this file changes one.
import type { Circus } from "@jest/types";
import { markerError } from "../../util/errors";

/** Jest's entry for a test, as the rest of this package sees it. */
export interface TestEntry extends Readonly<Omit<Circus.TestEntry, "errors" | "retryReasons">> {
  readonly errors: readonly unknown[];
  readonly retryReasons: readonly unknown[];
}

type Settings = Pick<
  Circus.TestEntry,
  "asyncError" | "concurrent" | "failing" | "fn" | "mode" | "name" | "timeout"
>;

export function configure(entry: TestEntry, settings: Partial<Settings>): void {
  Object.assign(entry, settings);
}

export function addErrors(entry: TestEntry, errors: readonly unknown[]): void {
  (entry.errors as unknown[]).push(...errors);
}

export function replaceErrors(entry: TestEntry, errors: readonly unknown[]): void {
  (entry as Circus.TestEntry).errors = [...errors];
}

/** For a test that has run. Jest reports none of a skipped test's errors. */
export function setSkipped(entry: TestEntry, isSkipped: boolean): void {
  (entry as Circus.TestEntry).status = isSkipped ? "skip" : "done";
}

/** Fails the file, and lets its tests keep their results. */
export function addFileError(state: Circus.State, error: Error): void {
  state.unhandledErrors.push(error);
}

type Rejections = Map<unknown, unknown>;

/** Jest 29 has none of these maps, and lists a rejection as it does an error. Jest 30.5 has added the second. */
interface WithRejections {
  readonly unhandledRejectionErrorByPromise?: Rejections;
  readonly unhandledRejectionErrorByPromiseTarget?: WeakMap<object, Rejections>;
}

/**
 * Takes back the uncaught error or rejection that Jest has just held against `entry` or, if `fromAnyone`, against
 * another test, a hook or the file. Returns whether it did.
 */
export function withdrawUncaught(
  state: Circus.State,
  entry: TestEntry,
  { error, promise }: { readonly error: unknown; readonly promise: object | undefined },
  fromAnyone: boolean,
): boolean {
  const tests = fromAnyone ? [entry, state.currentlyRunningTest] : [entry];
  if (promise) {
    const maps = tests.map((test) => (test as WithRejections | null)?.unhandledRejectionErrorByPromise);
    const { unhandledRejectionErrorByPromise: ofFile, unhandledRejectionErrorByPromiseTarget: targets } =
      state as WithRejections;
    if (fromAnyone) maps.push(ofFile, targets?.get(promise));
    return maps.some((map) => map?.delete(promise));
  }
  const lists = [
    ...tests.map((test) => test?.errors as unknown[] | undefined),
    fromAnyone ? state.unhandledErrors : [],
  ];
  const list = lists.find((errors) => errors?.length && Object.is(errors.at(-1), error));
  list?.pop();
  return list !== undefined;
}

/** Once a test or hook has ended, Jest 30 keeps its rejections where nothing reports them. This takes one from there. */
export function chargeRejectionToFile(state: Circus.State, promise: object, error: unknown): void {
  const { unhandledRejectionErrorByPromise: ofFile, unhandledRejectionErrorByPromiseTarget: targets } =
    state as WithRejections;
  targets?.get(promise)?.delete(promise);
  ofFile?.set(promise, error);
  if (ofFile) targets?.set(promise, ofFile);
}

/** Fails the file for those of its `promises` that are still unhandled. Jest 30.0 looks only after it has made the result. */
export function reportRejections(state: Circus.State, promises: readonly object[]): void {
  const ofFile = (state as WithRejections).unhandledRejectionErrorByPromise;
  for (const promise of promises) {
    const error = ofFile?.get(promise);
    if (ofFile?.delete(promise)) addFileError(state, error as Error);
  }
}

export function testsIn(block: Circus.DescribeBlock): TestEntry[] {
  return block.children.flatMap((child) => (child.type === "test" ? [child] : testsIn(child)));
}

/** The name that Jest keys a test's snapshots by. */
export function fullNameOfEntry({ name, parent }: TestEntry | Circus.DescribeBlock): string {
  return parent?.parent ? `${fullNameOfEntry(parent)} ${name}` : name;
}

export type JestGlobals = Extract<Circus.Event, { name: "setup" }>["runtimeGlobals"];

/** The test that Jest's `test` has just declared. */
export function latestEntry(state: Circus.State): TestEntry {
  return state.currentDescribeBlock.children.at(-1) as TestEntry;
}

export function hooksOf(block: Circus.DescribeBlock, wanted: Circus.HookType): Circus.Hook[] {
  return block.hooks.filter(({ type }) => type === wanted);
}

/** Once the tests have started, adds a `beforeAll` ahead of the user's own, or an `afterAll` behind them. */
export function addOutermostHook(
  parent: Circus.DescribeBlock,
  type: "beforeAll" | "afterAll",
  fn: () => Promise<void>,
  timeout: number,
): void {
  const hook = { type, fn, parent, asyncError: new Error(), seenDone: false, timeout };
  parent.hooks[type === "beforeAll" ? "unshift" : "push"](hook);
}

/** Whether `.skip`, `.todo`, `.only` and `-t` leave the test to run. */
export function willRun(entry: TestEntry, { hasFocusedTests, testNamePattern }: Circus.State): boolean {
  if ([entry, ...blocksAbove(entry)].some(({ mode }) => mode === "skip" || mode === "todo")) return false;
  return (
    (!hasFocusedTests || entry.mode === "only") &&
    (!testNamePattern || testNamePattern.test(fullNameOfEntry(entry)))
  );
}

/** Takes back the hook that was declared last. */
export function takeLatestHook(state: Circus.State): () => void {
  return state.currentDescribeBlock.hooks.pop()?.fn as () => void;
}

/** What was thrown. Jest pairs most errors with the place that declared the test or hook. */
export function thrownIn(recorded: unknown): unknown {
  return Array.isArray(recorded) ? recorded[0] : recorded;
}

export function blocksAbove({ parent }: TestEntry | Circus.DescribeBlock): Circus.DescribeBlock[] {
  return parent ? [parent, ...blocksAbove(parent)] : [];
}

/** The rejections that Jest 30 has yet to add to a test's errors. */
export function pendingRejectionsOf(entry: TestEntry): unknown[] {
  return [...((entry.unhandledRejectionErrorByPromise as Map<unknown, unknown> | undefined)?.values() ?? [])];
}

/** Where a test was declared. */
export function siteOfEntry(entry: TestEntry): Error {
  return entry.asyncError as Error;
}

/** Call it last in a test's function. The last error is thrown, so that other handlers get their `test_fn_failure`. */
export function endTestFunction(entry: TestEntry, errors: readonly Error[]): void {
  // From here on, Jest must not invert the result.
  configure(entry, { failing: false });
  addErrors(entry, errors.slice(0, -1));
  const last = errors.at(-1);
  if (last) throw last;
}

/** Stands among a test's errors while its fixtures are missing, so that Jest runs no more of it. */
export const NOT_SET_UP: Error = markerError("The fixtures of forEachTest() were not set up for this test.");

/** Takes an error back from the file and from each of its tests. */
export function withdrawEverywhere(state: Circus.State, error: Error): void {
  const isOther = (recorded: unknown): boolean => thrownIn(recorded) !== error;
  state.unhandledErrors = state.unhandledErrors.filter(isOther);
  for (const entry of testsIn(state.rootDescribeBlock)) replaceErrors(entry, entry.errors.filter(isOther));
}

/** Sorts each block's children by the least rank of a test in them. */
export function sortTests(block: Circus.DescribeBlock, rankOf: (entry: TestEntry) => number): void {
  const ranked = block.children.map((child) => {
    if (child.type === "test") return { child, rank: rankOf(child) };
    sortTests(child, rankOf);
    return {
      child,
      rank: testsIn(child).reduce((least, entry) => Math.min(least, rankOf(entry)), Number.MAX_SAFE_INTEGER),
    };
  });
  block.children = ranked.sort((a, b) => a.rank - b.rank).map(({ child }) => child);
}
