import type { Config } from "@jest/types";
import type { EnvironmentFacts } from "../protocol";

const NODES_OWN: RegExp =
  /[/\\](jest-environment-node[/\\]build[/\\]index|minutest-jest[/\\]dist[/\\]environment)\.m?js$/;

export function isNodeEnvironment(
  { testEnvironment }: Config.ProjectConfig,
  facts: EnvironmentFacts,
): boolean {
  return (
    !facts.hasDocument &&
    (NODES_OWN.test(testEnvironment) || testEnvironment === require.resolve("../../environment"))
  );
}

/** The options for the Node environment that stands in for the project's. */
export function nodeEnvironmentOptions(
  config: Config.ProjectConfig,
  facts: EnvironmentFacts,
): Record<string, unknown> {
  const options = config.testEnvironmentOptions;
  const conditions = (options.customExportConditions as string[] | undefined) ?? facts.conditions;
  // A package's build for browsers needs a window, and there is none here.
  const forNode = conditions?.flatMap((name) =>
    name === "browser" && facts.hasDocument ? ["node", "node-addons"] : name,
  );
  // The Node environment makes a global of each option, which those of another environment do not mean.
  return { ...(!facts.hasDocument && options), ...(forNode && { customExportConditions: forNode }) };
}
