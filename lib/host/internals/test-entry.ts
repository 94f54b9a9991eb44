// Jest keeps a test's settings and result in one mutable entry. Only this file changes one.
import type { Circus } from "@jest/types";

/** Jest's entry for a test, as the rest of this package sees it. */
export interface TestEntry extends Readonly<Omit<Circus.TestEntry, "errors" | "retryReasons">> {
  readonly errors: readonly unknown[];
  readonly retryReasons: readonly unknown[];
}

type Settings = Pick<Circus.TestEntry, "asyncError" | "concurrent" | "failing" | "fn" | "mode" | "timeout">;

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

/** Moves the errors of the last attempt to where reporters look for the reasons of a retry. */
export function retireErrors(entry: TestEntry): void {
  (entry.retryReasons as unknown[]).push(...entry.errors);
  replaceErrors(entry, []);
}

/** Fails the file, and lets its tests keep their results. */
export function addFileError(state: Circus.State, error: Error): void {
  state.unhandledErrors.push(error);
}

export function withdrawFileErrors(state: Circus.State, isWithdrawn: (recorded: unknown) => boolean): void {
  state.unhandledErrors = state.unhandledErrors.filter((error) => !isWithdrawn(error));
}

/** Takes back an uncaught error or rejection that Jest holds against `entry` or the file. Returns whether it did. */
export function withdrawUncaught(
  state: Circus.State,
  entry: TestEntry | null | undefined,
  { error, promise }: { readonly error: unknown; readonly promise: unknown },
): boolean {
  // Jest 29 has neither map, and lists a rejection as it does an error.
  const maps: (Map<unknown, unknown> | undefined)[] = [
    entry?.unhandledRejectionErrorByPromise,
    state.unhandledRejectionErrorByPromise,
  ];
  if (maps.some((map) => map?.delete(promise))) return true;
  const errors = (entry?.errors ?? state.unhandledErrors) as unknown[];
  const index = errors.indexOf(error);
  return index >= 0 && errors.splice(index, 1).length > 0;
}
