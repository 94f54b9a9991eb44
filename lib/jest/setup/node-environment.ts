import type { EnvironmentContext, JestEnvironment, JestEnvironmentConfig } from "@jest/environment";
import type { Circus } from "@jest/types";
import type { Context } from "node:vm";
import { projectJest } from "../../host/jest/project-jest";
import { withFixtures } from "./with-fixtures";

// A class, so that subclasses can override these as methods.
// eslint-disable-next-line @typescript-eslint/no-unused-vars
declare class NodeEnvironment implements JestEnvironment {
  constructor(config: JestEnvironmentConfig, context: EnvironmentContext);
  global: JestEnvironment["global"];
  fakeTimers: JestEnvironment["fakeTimers"];
  fakeTimersModern: JestEnvironment["fakeTimersModern"];
  moduleMocker: JestEnvironment["moduleMocker"];
  getVmContext(): Context | null;
  exportConditions(): string[];
  setup(): Promise<void>;
  teardown(): Promise<void>;
  handleTestEvent?(event: Circus.Event, state: Circus.State): void | Promise<void>;
}

const node = projectJest().fromConfig("jest-environment-node") as { TestEnvironment: typeof NodeEnvironment };

/** Jest's Node environment, able to run fixture tests. */
export class FixtureEnvironment extends withFixtures(node.TestEnvironment) {}
