import type { Circus } from "@jest/types";
import type { TestEntry } from "./test-entry";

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

/** Adds a hook behind the user's own, once the tests have started. */
export function addAfterAll(parent: Circus.DescribeBlock, fn: () => Promise<void>, timeout: number): void {
  parent.hooks.push({ type: "afterAll", fn, parent, asyncError: new Error(), seenDone: false, timeout });
}

/** Adds a hook ahead of the user's own, once the tests have started. */
export function addFirstBeforeAll(
  parent: Circus.DescribeBlock,
  fn: () => Promise<void>,
  timeout: number,
): void {
  parent.hooks.unshift({ type: "beforeAll", fn, parent, asyncError: new Error(), seenDone: false, timeout });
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
