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
