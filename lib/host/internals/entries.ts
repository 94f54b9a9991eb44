import type { Circus } from "@jest/types";

export function testsIn(block: Circus.DescribeBlock): Circus.TestEntry[] {
  return block.children.flatMap((child) => (child.type === "test" ? [child] : testsIn(child)));
}

/** The name that Jest keys a test's snapshots by. */
export function fullNameOfEntry({ name, parent }: Circus.TestEntry | Circus.DescribeBlock): string {
  return parent?.parent ? `${fullNameOfEntry(parent)} ${name}` : name;
}

export type JestGlobals = Extract<Circus.Event, { name: "setup" }>["runtimeGlobals"];

/** The test that Jest's `test` has just declared. */
export function latestEntry(state: Circus.State): Circus.TestEntry {
  return state.currentDescribeBlock.children.at(-1) as Circus.TestEntry;
}

export function hooksOf(block: Circus.DescribeBlock, wanted: Circus.HookType): Circus.Hook[] {
  return block.hooks.filter(({ type }) => type === wanted);
}

/** Adds a hook behind the user's own, once the tests have started. */
export function addAfterAll(parent: Circus.DescribeBlock, fn: () => Promise<void>, timeout: number): void {
  parent.hooks.push({ type: "afterAll", fn, parent, asyncError: new Error(), seenDone: false, timeout });
}

/** Takes back the hook that was declared last. */
export function takeLatestHook(state: Circus.State): () => void {
  return state.currentDescribeBlock.hooks.pop()?.fn as () => void;
}

/** Takes back an uncaught error or rejection that Jest holds against `entry`. Returns whether it did. */
export function withdrawUncaught(
  state: Circus.State,
  entry: Circus.TestEntry,
  { error, promise }: { readonly error: unknown; readonly promise: unknown },
): boolean {
  // Jest 29 has neither map, and lists a rejection as it does an error.
  const maps: (Map<unknown, unknown> | undefined)[] = [
    entry.unhandledRejectionErrorByPromise,
    state.unhandledRejectionErrorByPromise,
  ];
  if (maps.some((map) => map?.delete(promise))) return true;
  const index = entry.errors.indexOf(error);
  return index >= 0 && entry.errors.splice(index, 1).length > 0;
}

/** What was thrown. Jest pairs most errors with the place that declared the test or hook. */
export function thrownIn(recorded: unknown): unknown {
  return Array.isArray(recorded) ? recorded[0] : recorded;
}

export function blocksAbove({ parent }: Circus.TestEntry | Circus.DescribeBlock): Circus.DescribeBlock[] {
  return parent ? [parent, ...blocksAbove(parent)] : [];
}

export function errorsOf(entry: Circus.TestEntry): unknown[] {
  return entry.errors;
}

/** The rejections that Jest 30 has yet to add to a test's errors. */
export function pendingRejectionsOf(entry: Circus.TestEntry): unknown[] {
  return [...((entry.unhandledRejectionErrorByPromise as Map<unknown, unknown> | undefined)?.values() ?? [])];
}

/** Where a test was declared. */
export function siteOfEntry(entry: Circus.TestEntry): Error {
  return entry.asyncError as Error;
}
