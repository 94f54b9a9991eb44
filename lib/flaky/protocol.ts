import type { Config } from "@jest/types";

/** The variable in which the command hands Jest its request. */
export const REQUEST: string = "MINUTEST_FLAKY";

export interface Request {
  readonly runs: number;
  readonly alone: boolean;
  readonly repeat: number | undefined;
  readonly order: Order | undefined;
}

/** Some of a file's tests, by their positions as declared, from 1. */
export type Order = readonly number[];

export type Verdict =
  "fails-after" | "needs" | "flaky" | "fails-once-run" | "always-fails" | "not-reproduced";

export interface TestSummary {
  /** The titles from the outermost block down to its own. */
  readonly path: readonly string[];
  /** A number for each block round it, from the outermost. */
  readonly blocks: readonly number[];
  readonly willRun: boolean;
  readonly isConcurrent: boolean;
}

/** Something that other tests left different. */
export interface Change {
  readonly text: string;
  /** Its name, if it is a variable of the test file's. */
  readonly variable?: string | undefined;
}

export interface Finding {
  readonly file: string;
  readonly test: readonly string[];
  readonly verdict: Verdict;
  readonly others: readonly (readonly string[])[];
  readonly changed: readonly Change[];
  readonly failed: number;
  readonly of: number;
  /** An order that it fails in. */
  readonly order: Order;
}

/** From Jest's main process to the command. */
export type Report =
  | { readonly type: "finding"; readonly finding: Finding }
  | {
      readonly type: "progress";
      readonly files: number;
      readonly filesDone: number;
      readonly tests: number;
      readonly trials: number;
    }
  | { readonly type: "error"; readonly message: string }
  | { readonly type: "done" };

/** One thing that a test can see as it starts. */
export interface Fact {
  /** Equal for equal values, and never shown. */
  readonly digest: string;
  /** With its secrets masked. */
  readonly text: string;
  readonly kind: "value" | "timers" | "DOM" | "implementation" | "calls";
  /** The name of the variable or global that holds it, if it is not one itself. */
  readonly root?: string | undefined;
  readonly isTestFiles?: boolean | undefined;
}

/** By a name such as `cart.items`, from the nearest to the test to the furthest. */
export type Facts = readonly (readonly [name: string, fact: Fact])[];

/** The snapshot counters that a test starts with in the declared order, where it shares its name with another. */
export type Counters = Readonly<Record<number, readonly (readonly [name: string, count: number])[]>>;

/** One run of one file in a new sandbox. */
export interface TrialPlan {
  /** Without it, all tests run as declared. */
  readonly order?: Order | undefined;
  readonly counters?: Counters | undefined;
  /** The test whose surroundings are to be noted. */
  readonly watched?: number | undefined;
}

/** A plan as the test runner finds it in the global config. */
export interface TrialSettings extends TrialPlan {
  /** The project's own. */
  readonly testRunner: string;
}

export interface Job {
  readonly config: Config.ProjectConfig;
  readonly globalConfig: Config.GlobalConfig;
  readonly path: string;
  /** Only in a worker's first job for the project. */
  readonly moduleMap?: unknown;
}

export type Status = "passed" | "failed" | "skipped";

/** From a worker, as things happen, since the next thing may end its process. */
export type TrialEvent =
  | { readonly type: "loaded"; readonly tests: readonly TestSummary[] }
  | {
      readonly type: "started";
      readonly position: number;
      readonly timeout: number;
      readonly counters?: Counters[number] | undefined;
    }
  | { readonly type: "ended"; readonly position: number; readonly status: Status }
  | { readonly type: "facts"; readonly facts: Facts }
  | { readonly type: "finished"; readonly error?: string | undefined; readonly isReusable: boolean };

export interface TrialResult {
  /** Undefined if the file did not load. */
  readonly tests: readonly TestSummary[] | undefined;
  readonly error: string | undefined;
  readonly statuses: ReadonlyMap<number, Status>;
  /** The tests that were running when the process died or stopped answering. */
  readonly fatal: readonly number[];
  readonly counters: Counters;
  readonly facts: Facts | undefined;
}
