import { thrownIn } from "../../host/internals/entries";
import type { ExpectState } from "../../host/internals/expect-state";
import { addErrors, replaceErrors, setSkipped, type TestEntry } from "../../host/internals/test-entry";

/** What an attempt came to, for a test that the lifecycle had a part in. */
export interface AttemptResult {
  /** Jest's errors and ours, in the order to report them. */
  readonly errors: readonly unknown[];
  readonly isSkipped: boolean;
  /** Its body was cut short or never began, so it could not have made all its assertions. */
  readonly stoppedEarly: boolean;
}

/** Settles whether each test has passed, failed or skipped itself. */
export class Verdicts {
  readonly #held: Map<TestEntry, unknown[]> = new Map();
  /** Why each test is being retried. */
  readonly #firstErrors: Map<TestEntry, readonly unknown[]> = new Map();
  readonly #skipped: Set<TestEntry> = new Set();

  constructor(private readonly expectState: ExpectState) {}

  /** Keeps for a test an error that Jest would give to one that overlaps it. Returns a function that takes it back. */
  hold(entry: TestEntry, error: unknown): () => void {
    const errors = this.#held.get(entry) ?? [];
    this.#held.set(entry, errors);
    errors.push(error);
    return () => errors.splice(errors.indexOf(error), 1);
  }

  /** At `test_done`. Without a result, the test is wholly Jest's own. Returns whether it is now skipped. */
  settle(entry: TestEntry, result: AttemptResult | undefined): boolean {
    const held = this.#held.get(entry) ?? [];
    this.#held.delete(entry);
    if (!result) {
      addErrors(entry, held);
      return false;
    }
    const counts = (error: unknown): boolean =>
      !result.stoppedEarly || !this.expectState.isAssertionCountError(thrownIn(error));
    const errors = [...result.errors, ...held].filter(counts);

    // A skip on a retry does not undo the failure.
    if (result.isSkipped && errors.length === 0) errors.push(...(this.#firstErrors.get(entry) ?? []));
    if (errors.length === 0) this.#firstErrors.delete(entry);
    else if (!this.#firstErrors.has(entry)) this.#firstErrors.set(entry, errors);
    replaceErrors(entry, errors);
    if (!result.isSkipped || errors.length > 0) return false;
    setSkipped(entry, true);
    this.#skipped.add(entry);
    return true;
  }

  /** When the file ends. Jest may add an uncaught error to a test that has ended, and a skip would hide it. */
  finish(): void {
    for (const entry of this.#skipped) if (entry.errors.length > 0) setSkipped(entry, false);
  }
}
