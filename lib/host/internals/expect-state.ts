import type { JestGlobals } from "./entries";

interface State {
  assertionCalls: number;
  numPassingAsserts: number;
  expectedAssertionsNumber: number | null;
  expectedAssertionsNumberError?: Error;
  isExpectingAssertions: boolean;
  isExpectingAssertionsError?: Error;
  suppressedErrors: unknown[];
  snapshotState?: unknown;
  currentConcurrentTestName?: () => string | undefined;
}

interface Expect {
  getState(): State;
  extractExpectedAssertionsErrors(): { error: Error }[];
}

const NONE: readonly never[] = [];

/** What `expect` keeps for the running test. */
export class ExpectState {
  readonly #expect: Expect;
  // Jest changes this object in place, and reaching it through the sandbox's global each time is slow.
  readonly #state: State;

  constructor(globals: JestGlobals) {
    this.#expect = globals.expect as Expect;
    this.#state = this.#expect.getState();
  }

  get snapshotState(): unknown {
    return this.#state.snapshotState;
  }

  get concurrentTestName(): string | undefined {
    return this.#state.currentConcurrentTestName?.();
  }

  /** What matchers have recorded for the running test without throwing it. */
  get unthrownErrors(): readonly unknown[] {
    return this.#state.suppressedErrors;
  }

  /** Offers `claim` each error that a matcher records without throwing it. Jest keeps those that it declines. */
  divertUnthrownErrors(claim: (error: unknown) => boolean): void {
    function push(this: unknown[], ...errors: unknown[]): number {
      return Array.prototype.push.apply(
        this,
        errors.filter((error) => !claim(error)),
      );
    }
    let list: unknown[];
    // Jest starts a new list after each test.
    const set = (fresh: unknown[]): void =>
      void (list = Object.defineProperty(fresh, "push", { value: push, configurable: true }));
    set(this.#state.suppressedErrors);
    Object.defineProperty(this.#state, "suppressedErrors", {
      get: () => list,
      set,
      enumerable: true,
      configurable: true,
    });
  }

  /** What `expect.assertions` and `expect.hasAssertions` would say if the test ended now. */
  miscountsSoFar(): readonly Error[] {
    const { assertionCalls, numPassingAsserts, expectedAssertionsNumber, isExpectingAssertions } =
      this.#state;
    const errors = this.#expect.extractExpectedAssertionsErrors().map(({ error }) => error);
    Object.assign(this.#state, {
      assertionCalls,
      numPassingAsserts,
      expectedAssertionsNumber,
      isExpectingAssertions,
    });
    return errors;
  }

  isAssertionCountError(error: unknown): boolean {
    const { expectedAssertionsNumberError, isExpectingAssertionsError } = this.#state;
    return (
      error !== undefined && (error === expectedAssertionsNumberError || error === isExpectingAssertionsError)
    );
  }

  /** Makes `expect.assertions` and `expect.hasAssertions` apply to each case, even if Jest's beforeEach called them. */
  countByCase(): CaseCounter {
    const state = this.#state;
    const { assertionCalls, expectedAssertionsNumber, isExpectingAssertions } = state;
    let calls = assertionCalls;
    return {
      startCase: (): void => {
        state.assertionCalls = assertionCalls;
        state.expectedAssertionsNumber = expectedAssertionsNumber;
        state.isExpectingAssertions = isExpectingAssertions;
      },
      endCase: (): readonly Error[] => {
        calls += state.assertionCalls - assertionCalls;
        const { numPassingAsserts } = state;
        const isCounting = state.expectedAssertionsNumber !== null || state.isExpectingAssertions;
        const errors = isCounting
          ? this.#expect.extractExpectedAssertionsErrors().map(({ error }) => error)
          : NONE;
        state.assertionCalls = calls;
        state.numPassingAsserts = numPassingAsserts;
        return errors;
      },
    };
  }
}

export interface CaseCounter {
  startCase(): void;
  /** Returns the errors of a wrong count. */
  endCase(): readonly Error[];
}
