import type { Config } from "@jest/types";
import type { DeclaredTest } from "../builder/emitter";
import type { TestEntry } from "../host/internals/test-entry";

/** The global config of a run that the flaky command makes. No test is retried in one. */
export interface TrialConfig extends Config.GlobalConfig {
  readonly minutestTrial?: object;
}

/** Filled only in such a run, so that it can tell which of the user's callbacks a fixture test has. */
export const declaredTests: WeakMap<TestEntry, DeclaredTest> = new WeakMap();

export function isTrial(globalConfig: TrialConfig): boolean {
  return globalConfig.minutestTrial !== undefined;
}
