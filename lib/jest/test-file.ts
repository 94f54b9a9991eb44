import type { JestEnvironment } from "@jest/environment";
import type { Circus, Config } from "@jest/types";
import type { Realm } from "../lifecycle/plan";
import type { Skip } from "../lifecycle/skip";
import type { Definition } from "../model/definition";
import type { ProjectJest } from "./project-jest";

export interface Options {
  readonly showFixture: boolean;
  readonly detectSharedState: boolean;
  readonly propertyRuns: number;
  readonly strict: boolean;
  /** Unset, it is `false` with a warning. */
  readonly jestHooksPerCase: boolean | undefined;
}

/** How a build in another process failed. `chain` has the fixtures that it asked for in turn, if one of those threw. */
export interface RemoteFailure {
  readonly message: string;
  readonly stack: string;
  readonly chain: readonly { readonly name: string; readonly stack: string }[];
}

/** An environment variable that a fixture's build left changed. Without a value, it was deleted. */
export interface ChangedVariable {
  readonly name: string;
  readonly value: string | undefined;
  readonly fixture: string;
}

export type RemoteOutcome<Value = unknown> =
  | { readonly value: Value; readonly variables: readonly ChangedVariable[] }
  | { readonly skip: Skip }
  | { readonly failure: RemoteFailure };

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
}

export type JestGlobals = Extract<Circus.Event, { name: "setup" }>["runtimeGlobals"];

/** What jest-circus's `setup` event adds to that. */
export interface Sandbox {
  readonly environment: JestEnvironment;
  readonly state: Circus.State;
  readonly globals: JestGlobals;
  readonly realm: Realm;
}
