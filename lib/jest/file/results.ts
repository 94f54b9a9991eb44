import type { Circus } from "@jest/types";
import type { Presenter } from "../../core/diagnostics/presenter";
import type { Failure } from "../../core/lifecycle/steps/plan";
import {
  addErrors,
  addFileError,
  replaceErrors,
  setSkipped,
  testsIn,
  thrownIn,
  type TestEntry,
} from "../../host/circus/entries";
import type { ExpectState } from "../../host/circus/expect-state";
import { plainError } from "../../util/errors";
import { describePattern } from "./name-pattern";
import type { TestVariants } from "./test-variants";

export interface TestResult {
  readonly status: "passed" | "failed" | "skipped";
  readonly errors: readonly unknown[];
}

/** What a test that has ended came to. Retries, variants and the executor read this, and none works it out again. */
export function resultOf({ errors, status }: TestEntry): TestResult {
  if (errors.length > 0) return { status: "failed", errors: errors.map(thrownIn) };
  return { status: status === "done" ? "passed" : "skipped", errors: [] };
}

/** The file's own errors, if Jest will fail the run without printing them, as it does when every test was skipped. */
export function hiddenFileErrors({ unhandledErrors, rootDescribeBlock }: Circus.State): unknown[] {
  if (unhandledErrors.length === 0) return [];
  return testsIn(rootDescribeBlock).every(({ status }) => status === "skip")
    ? unhandledErrors.map(thrownIn)
    : [];
}

/** How an attempt went, for a test that the lifecycle had a part in. */
export interface AttemptReport {
  /** Jest's errors and ours, in the order to report them. */
  readonly errors: readonly unknown[];
  readonly isSkipped: boolean;
  /** Its body was cut short or never began, so it could not have made all its assertions. */
  readonly stoppedEarly: boolean;
  /** Its errors say already how to run it alone. */
  readonly hasPattern?: boolean;
}

/** Decides which errors count for each test, and whether it has skipped itself. */
export class Results {
  readonly #held: Map<TestEntry, unknown[]> = new Map();
  /** Why each test is being retried. */
  readonly #firstErrors: Map<TestEntry, readonly unknown[]> = new Map();
  readonly #skipped: Set<TestEntry> = new Set();

  constructor(
    private readonly expectState: ExpectState,
    private readonly variants: TestVariants,
  ) {}

  /** Keeps an error for a test until it ends. Jest would give it to one that overlaps it. */
  hold(entry: TestEntry, error: unknown): void {
    this.#held.set(entry, [...(this.#held.get(entry) ?? []), error]);
  }

  /** Call it as each attempt ends. Without a report, the test is wholly Jest's own. */
  settle(entry: TestEntry, report: AttemptReport | undefined): TestResult {
    const held = this.#held.get(entry) ?? [];
    this.#held.delete(entry);
    if (!report) {
      addErrors(entry, held);
      return resultOf(entry);
    }
    const counts = (error: unknown): boolean =>
      !report.stoppedEarly || !this.expectState.isAssertionCountError(thrownIn(error));
    const errors = [...report.errors, ...held].filter(counts);
    if (errors.length > 0 && this.variants.has(entry) && !report.hasPattern)
      errors.push(plainError(describePattern(this.variants.titleOf(entry))));

    // A skip on a retry does not undo the failure.
    if (report.isSkipped && errors.length === 0) errors.push(...(this.#firstErrors.get(entry) ?? []));
    if (errors.length === 0) this.#firstErrors.delete(entry);
    else if (!this.#firstErrors.has(entry)) this.#firstErrors.set(entry, errors);
    replaceErrors(entry, errors);
    if ((report.isSkipped || this.variants.isUnwanted(entry)) && errors.length === 0) {
      setSkipped(entry, true);
      this.#skipped.add(entry);
    }
    return resultOf(entry);
  }

  /** When the file ends. Jest may add an uncaught error to a test that has ended, and a skip would hide it. */
  finish(): void {
    for (const entry of this.#skipped) if (entry.errors.length > 0) setSkipped(entry, false);
  }
}

/** Errors that belong to no one test. They fail the file, and its tests keep their results. */
export class FileErrors {
  readonly #cleanUps: Set<Promise<void>> = new Set();
  #finished = false;

  constructor(
    private readonly state: Circus.State,
    private readonly presenter: Presenter,
    private readonly write: (text: string) => unknown,
  ) {}

  add(error: Error): void {
    if (this.#finished) return this.#print(error);
    addFileError(this.state, error);
  }

  addFailures(failures: readonly Failure[]): void {
    for (const error of this.presenter.present(failures)) this.add(error);
  }

  adopt(cleanUp: Promise<readonly Failure[]>): void {
    const reported: Promise<void> = cleanUp.then((failures) => {
      this.#cleanUps.delete(reported);
      this.addFailures(failures);
    });
    this.#cleanUps.add(reported);
  }

  /** Waits for the late clean-ups, each of which has its time limit. */
  async finish(): Promise<void> {
    for (const cleanUp of this.#cleanUps) await cleanUp;
    this.#finished = true;
  }

  printIfHidden(): void {
    for (const error of hiddenFileErrors(this.state)) this.#print(error);
  }

  #print(error: unknown): void {
    this.write(`\nminutest-jest: ${this.presenter.describe(error)}\n\n`);
  }
}
