import type { JestGlobals } from "./test-file";

interface State {
  assertionCalls: number;
  numPassingAsserts: number;
  expectedAssertionsNumber: number | null;
  expectedAssertionsNumberError?: Error;
  isExpectingAssertions: boolean;
  isExpectingAssertionsError?: Error;
  suppressedErrors: unknown[];
  snapshotState?: unknown;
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

  /** Returns a function that takes the errors which matchers record from now on without throwing them. */
  watchUnthrownErrors(): () => readonly unknown[] {
    const state = this.#state;
    const earlier = state.suppressedErrors.length;
    return () => (state.suppressedErrors.length > earlier ? state.suppressedErrors.splice(earlier) : NONE);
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
