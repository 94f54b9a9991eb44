import type { JestEnvironment } from "@jest/environment";
import type { Circus, Config } from "@jest/types";
import type { TestResult } from "../../file/results";
import type { TestId } from "../../file/test-ids";
import type { Project } from "../../scopes/protocol";

/** A test file in one of Jest's projects. */
export interface ProjectFile {
  readonly project: string;
  readonly path: string;
}

export interface TestSummary {
  readonly id: TestId;
  /** Its place in the file as declared, from 1. */
  readonly position: number;
  /** The titles from the outermost block down to its own. */
  readonly titles: readonly string[];
  /** A number for each block round it, from the outermost. */
  readonly blocks: readonly number[];
  readonly willRun: boolean;
  readonly isConcurrent: boolean;
}

/** One run of one file in a new sandbox. Nothing of the user's is written in it. */
export interface Job {
  readonly file: ProjectFile;
  /**
   * The tests to run, in that order. Without it, all run as declared. A position stands in for an ID that is not given, or
   * that the file no longer has, as when a title holds the time.
   */
  readonly order?: readonly { readonly id?: TestId | undefined; readonly position: number }[] | undefined;
  readonly seed?: number | undefined;
  /** Whether a failed test is retried as the project says. */
  readonly allowsRetries?: boolean;
  /** A text to run in place of the file's. One process must not be given two for the same file. */
  readonly text?: string;
  /** What goes on top of the project's config. */
  readonly settings?: Partial<Config.ProjectConfig> | undefined;
  /** How many times slower than this machine the tests are to run. Their time limits grow to match. */
  readonly slowdown?: number | undefined;
  /** Each module exports an `Observe` as `observe`. */
  readonly observers?: readonly { readonly module: string; readonly options: unknown }[];
}

/** Runs in the tests' process, before the file's sandbox is made. What it passes to `note` comes back with the outcome. */
export type Observe<Options> = (options: Options, job: Job, note: (value: unknown) => void) => Observer;

export interface Observer {
  /** `position` is that of the event's test, if it has one. */
  handle?(event: Circus.Event, environment: JestEnvironment, position: number | undefined): void;
  /** Is called once the sandbox has gone. */
  finish?(): void;
}

/** A test with variants has one of these for each. */
export interface TestOutcome extends Pick<TestSummary, "position" | "titles"> {
  readonly status: TestResult["status"];
  readonly assertions: number;
  /** The message of its first error. */
  readonly error: string | undefined;
}

export interface FileOutcome {
  /** Undefined if the file did not load. */
  readonly tests: readonly TestSummary[] | undefined;
  readonly outcomes: readonly TestOutcome[];
  /** What failed the file, apart from its tests. */
  readonly error: string | undefined;
  /** How its process ended, if it did so before the file had. */
  readonly death?: "exited" | "blocked" | undefined;
  /** The tests that were running then. */
  readonly fatal: readonly number[];
  readonly notes: readonly unknown[];
  /** Jest's own result, for `Executor.report`. Only a process that shows its output gives one. */
  readonly jestsResult?: unknown;
}

export interface ToWorker {
  readonly job: Job;
  readonly globalConfig: Config.GlobalConfig;
  /** Only in a worker's first job for the project. */
  readonly project: Project | undefined;
  readonly wantsJestsResult: boolean;
}

/** A worker sends these as things happen, since the next thing may end its process. */
export type FromWorker =
  | { readonly type: "loaded"; readonly tests: readonly TestSummary[] }
  // The position is 0 for a `beforeAll` or `afterAll`. Without a subject, that hook has ended.
  | { readonly type: "running"; readonly position: number; readonly subject?: string; readonly limit: number }
  | { readonly type: "alive"; readonly limit: number }
  | { readonly type: "ended"; readonly run: number; readonly outcome: TestOutcome }
  | { readonly type: "note"; readonly value: unknown }
  | {
      readonly type: "finished";
      readonly error: string | undefined;
      readonly jestsResult: unknown;
      readonly isReusable: boolean;
    };

/** What Jest's main process sends once `globalSetup` has run. */
export interface Run {
  readonly files: readonly ProjectFile[];
  readonly projects: Readonly<Record<string, Project>>;
  readonly globalConfig: Config.GlobalConfig;
  readonly env: NodeJS.ProcessEnv;
  readonly execArgv: readonly string[];
}

export type ToJest =
  | { readonly type: "listen" | "close" }
  | { readonly type: "workers"; readonly pids: readonly number[] }
  | { readonly type: "report"; readonly file: ProjectFile; readonly outcome: FileOutcome };
