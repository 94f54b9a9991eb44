import type { ProjectFile, TestSummary } from "../../../jest/run/executor/protocol";

/** Some of a file's tests, by their positions as declared, from 1. */
export type Order = readonly number[];

/** The position that stands for the file itself, which can fail as it loads or in an `afterAll`. */
export const THE_FILE = 0;

export type Remedy =
  "clearMocks" | "resetMocks" | "restoreMocks" | "fakeTimers" | "realTimers" | "clearStorage";

/** One run of some of a file's tests, in a new sandbox. */
export interface Trial {
  /** Without it, all run as declared. */
  readonly order: Order | undefined;
  readonly seed: number;
  /** It gets a new process, in which these files run first. */
  readonly after?: readonly ProjectFile[] | undefined;
  readonly slowdown?: number | undefined;
  /** The test whose surroundings are to be noted. */
  readonly watched?: number | undefined;
  readonly remedy?: Remedy | undefined;
}

/** One thing that a test can see as it starts. */
export interface Fact {
  /** Equal for equal values, and never shown. */
  readonly digest: string;
  /** With its secrets masked. */
  readonly text: string;
  readonly kind: "value" | "timers" | "DOM" | "implementation" | "calls";
  /** The name of the variable or global that holds it, if it is not one itself. */
  readonly root?: string | undefined;
  /** Whether a variable of the test file's leads to it, or one of another module of the project's. */
  readonly owner?: "test file" | "module" | undefined;
  /** The test's own hooks have changed it. */
  readonly isSetUp?: boolean | undefined;
}

/** By a name such as `cart.items`, from the nearest to the test to the furthest. */
export type Facts = readonly (readonly [name: string, fact: Fact])[];

/** How one test, or the file, did in one trial. */
export interface Observation {
  readonly order: Order;
  readonly seed: number;
  readonly hasFailed: boolean;
  /** The files that had run in its process before. */
  readonly after: readonly ProjectFile[];
  readonly slowdown?: number | undefined;
  /** The title of a test with variants names the one that failed. */
  readonly titles?: readonly string[] | undefined;
  readonly error?: string | undefined;
  readonly isBlocked?: boolean | undefined;
  readonly facts?: Facts | undefined;
  /** What those files had left changed in the process. */
  readonly leftovers?: readonly string[] | undefined;
}

export interface TrialResult {
  /** Undefined if the file did not load. */
  readonly tests: readonly TestSummary[] | undefined;
  /** By position. A test that did not run has none. */
  readonly observations: ReadonlyMap<number, Observation>;
  /** If the process died, the tests that were running then. */
  readonly fatal: Order | undefined;
}

/** It throws `Interrupted` once the command has been. */
export type RunTrial = (trial: Trial) => Promise<TrialResult>;

export type Verdict =
  | "fails-after"
  | "needs"
  | "fails-after-file"
  | "depends-on-seed"
  | "fails-when-slow"
  | "flaky"
  | "fails-once-run"
  | "always-fails"
  | "not-reproduced";

export interface Conclusion {
  readonly verdict: Verdict;
  /** A trial in which it failed. */
  readonly failure: Observation;
  readonly others: Order;
  readonly changed: readonly string[];
  readonly failed: number;
  readonly of: number;
}

export interface Finding extends Omit<Conclusion, "others"> {
  readonly file: string;
  /** Empty for the file itself. */
  readonly test: readonly string[];
  readonly others: readonly (readonly string[])[];
}

export interface SearchOptions {
  readonly runs: number;
  readonly alone: boolean;
  readonly repeat: number | undefined;
  readonly slowdown: number | undefined;
  readonly seed: number;
}
