import type { EnvironmentContext, JestEnvironment, JestEnvironmentConfig } from "@jest/environment";
import { projectJest } from "../jest/project-jest";
import type { Handover } from "./sandbox";

type EnvironmentClass = new (config: JestEnvironmentConfig, context: EnvironmentContext) => JestEnvironment;

const node = projectJest().fromConfig("jest-environment-node") as { TestEnvironment: EnvironmentClass };

/** The Node environment, made ready for `defineFixture` before any set-up file runs. */
export default class SandboxEnvironment extends node.TestEnvironment {
  constructor(config: JestEnvironmentConfig, context: EnvironmentContext) {
    super(config, context);
    (config.projectConfig.testEnvironmentOptions.handover as Handover).prepare(this);
  }
}
