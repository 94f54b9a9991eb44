import type { JestEnvironment } from "@jest/environment";
import type { Circus, Config } from "@jest/types";
import type { RemoteOutcome } from "../../core/lifecycle/remote";
import type { OnTimed } from "../../core/lifecycle/steps/clock";
import type { Realm } from "../../core/lifecycle/steps/plan";
import type { Definition } from "../../core/model/context";
import type { JestGlobals, TestEntry } from "../../host/circus/entries";
import type { ProjectJest } from "../../host/jest/project-jest";
import type { RunningTests } from "./running-tests";
import type { WatchedExpect } from "./watched-expect";

export interface Options {
  readonly showFixture: boolean;
  readonly detectSharedState: boolean;
  /** Without it, fast-check's own `numRuns` applies. */
  readonly propertyRuns: number | undefined;
  readonly propertySeconds: number;
  readonly strict: boolean;
  readonly logs: "all" | "failed";
  readonly detectOpenResources: boolean;
  readonly jestHooksPerCase: boolean;
}

/** What is known of a test file before it loads. */
export interface TestFile {
  readonly path: string;
  readonly globalConfig: Config.GlobalConfig;
  readonly projectConfig: Config.ProjectConfig;
  readonly options: Options;
  readonly jest: ProjectJest;
  /** Writes to standard error. */
  readonly print: (text: string) => unknown;
  /** Gets a worker or run fixture from the process that builds it, as objects of the environment's realm. */
  readonly fetchFixture: (definition: Definition, environment: JestEnvironment) => Promise<RemoteOutcome>;
  /** Tells our `runner`, if the project has it. */
  readonly reportApprovedFiles: (files: ApprovedFiles) => void;
}

/** What one test file has done with approved files. All paths are absolute. */
export interface ApprovedFiles {
  readonly named: readonly string[];
  readonly values: readonly {
    readonly file: string;
    readonly digest: string;
    readonly test: string | undefined;
  }[];
  /** Each is named as the approved file of a sample that does not exist. */
  readonly orphans: readonly string[];
  /** Every fixture test ran and passed, so none of them would have named any other file. */
  readonly isComplete: boolean;
}

/** What jest-circus's `setup` event adds to that. */
export interface CircusSetup {
  readonly environment: JestEnvironment;
  readonly state: Circus.State;
  readonly globals: JestGlobals;
  readonly realm: Realm;
  readonly running: RunningTests;
  readonly watchers: Watchers;
  readonly watchedExpect: WatchedExpect;
}

/** What the switches that help to find a culprit need from fixture tests. Each is there only if it is on. */
export interface Watchers {
  readonly logs?: {
    /** Stands for the output of a new case. Its attempt and its failures carry that. */
    startCase(): object;
    /** Says which cases have failed. */
    show(entry: TestEntry, failures: readonly { readonly output?: object | undefined }[]): void;
    /** For a test whose code has failed the file. */
    showAlso(entry: TestEntry): void;
  };
  readonly onTimed?: OnTimed;
}
