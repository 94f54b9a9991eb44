import type { Circus, Config } from "@jest/types";
import type { Realm } from "../lifecycle/plan";
import type { Options } from "./options";
import type { ProjectJest } from "./project-jest";

/** What is known of a test file before it loads. */
export interface TestFile {
  readonly path: string;
  readonly globalConfig: Config.GlobalConfig;
  readonly projectConfig: Config.ProjectConfig;
  readonly options: Options;
  readonly jest: ProjectJest;
}

export type JestGlobals = Extract<Circus.Event, { name: "setup" }>["runtimeGlobals"];

/** What jest-circus's `setup` event adds to that. */
export interface Sandbox {
  readonly state: Circus.State;
  readonly globals: JestGlobals;
  readonly realm: Realm;
}
