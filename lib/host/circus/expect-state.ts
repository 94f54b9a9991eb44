import type { JestGlobals, TestEntry } from "./entries";

interface State {
  assertionCalls: number;
  numPassingAsserts: number;
  expectedAssertionsNumber: number | null;
  expectedAssertionsNumberError?: Error;
  isExpectingAssertions: boolean;
  isExpectingAssertionsError?: Error;
  suppressedErrors: unknown[];
  snapshotState?: unknown;
  currentTestName?: string;
  currentConcurrentTestName?: () => string | undefined;
  currentTestIdentity?: () => TestEntry | undefined;
}

const COUNTS = [
  "assertionCalls",
  "expectedAssertionsNumber",
  "expectedAssertionsNumberError",
  "isExpectingAssertions",
  "isExpectingAssertionsError",
] as const;

/** What `expect.assertions` and `expect.hasAssertions` go by. */
export type Counts = Pick<State, (typeof COUNTS)[number]>;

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
  #isRestoring = false;
  readonly #apart: WeakMap<object, Counts> = new WeakMap();
  /** The counts of the running code, if it has its own. */
  #ownCounts: (() => Counts | undefined) | undefined;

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

  /** Snapshots are keyed by this. Jest has set it from the test's title before any handler of ours is told of the start. */
  setTestName(fullName: string): void {
    this.#state.currentTestName = fullName;
  }

  /** Whether `startingTest` works, as it does from Jest 30.5. */
  get followsTests(): boolean {
    return this.#state.currentTestIdentity !== undefined;
  }

  /** The test that started the running code. */
  get startingTest(): TestEntry | undefined {
    return this.#state.currentTestIdentity?.();
  }

  /** Calls `listener` for each assertion that Jest counts, with a function that takes that one out of the count. */
  onAssertion(listener: (uncount: () => void) => void): void {
    for (const name of ["assertionCalls", "numPassingAsserts"] as const) {
      const shared = { [name]: this.#state[name] };
      const holder = (): Record<string, number> =>
        ((name === "assertionCalls" && this.#ownCounts?.()) || shared) as Record<string, number>;
      const set = (value: number): void => {
        const counts = holder();
        const isOneMore = value === (counts[name] as number) + 1 && !this.#isRestoring;
        counts[name] = value;
        if (isOneMore) listener(() => (counts[name] = Math.max(0, (counts[name] as number) - 1)));
      };
      this.#intercept(name, () => holder()[name], set);
    }
  }

  /** Gives `owner` counts of its own. They are used while `running` gives that owner. Call `onAssertion` first. */
  countApart(owner: object, running: () => object | undefined): Counts {
    if (!this.#ownCounts) {
      this.#ownCounts = (): Counts | undefined => this.#apart.get(running() ?? this);
      for (const name of COUNTS.slice(1)) {
        const shared = { [name]: this.#state[name] };
        const holder = (): Record<string, unknown> => this.#ownCounts?.() ?? shared;
        this.#intercept(
          name,
          () => holder()[name],
          (value) => (holder()[name] = value),
        );
      }
    }
    const counts = { assertionCalls: 0, expectedAssertionsNumber: null, isExpectingAssertions: false };
    this.#apart.set(owner, counts);
    return counts;
  }

  /** What `expect.assertions` and `expect.hasAssertions` say of those counts. */
  miscountsIn(counts: Counts): readonly Error[] {
    const ownCounts = this.#ownCounts;
    this.#ownCounts = (): Counts => counts;
    try {
      return this.miscountsSoFar();
    } finally {
      this.#ownCounts = ownCounts;
    }
  }

  /** For a check of ours that `expect.assertions` should count. */
  countAssertion(hasPassed: boolean): void {
    this.#state.assertionCalls++;
    if (hasPassed) this.#state.numPassingAsserts++;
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
    const set = (fresh: unknown[]): void => {
      list = Object.defineProperty(fresh, "push", { value: push, configurable: true });
    };
    set(this.#state.suppressedErrors);
    this.#intercept("suppressedErrors", () => list, set);
  }

  /** What `expect.assertions` and `expect.hasAssertions` would say if the test ended now. */
  miscountsSoFar(): readonly Error[] {
    const { assertionCalls, numPassingAsserts, expectedAssertionsNumber, isExpectingAssertions } =
      this.#state;
    const errors = this.#expect.extractExpectedAssertionsErrors().map(({ error }) => error);
    this.#restore({ assertionCalls, numPassingAsserts, expectedAssertionsNumber, isExpectingAssertions });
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
        this.#restore({ assertionCalls, expectedAssertionsNumber, isExpectingAssertions });
      },
      endCase: (): readonly Error[] => {
        calls += state.assertionCalls - assertionCalls;
        const { numPassingAsserts } = state;
        const isCounting = state.expectedAssertionsNumber !== null || state.isExpectingAssertions;
        const errors = isCounting
          ? this.#expect.extractExpectedAssertionsErrors().map(({ error }) => error)
          : NONE;
        this.#restore({ assertionCalls: calls, numPassingAsserts });
        return errors;
      },
    };
  }

  #intercept<Value>(name: keyof State, get: () => unknown, set: (value: Value) => unknown): void {
    Object.defineProperty(this.#state, name, { get, set, enumerable: true, configurable: true });
  }

  #restore(values: Partial<State>): void {
    this.#isRestoring = true;
    Object.assign(this.#state, values);
    this.#isRestoring = false;
  }
}

export interface CaseCounter {
  startCase(): void;
  /** Returns the errors of a wrong count. */
  endCase(): readonly Error[];
}
