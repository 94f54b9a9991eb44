import type { Config } from "@jest/types";
import { projectJest } from "../../host/jest/project-jest";
import { prepareProjectsOf } from "../../loading/main-process";

function findBabelJest(): string {
  try {
    return projectJest().fromConfig.resolve("babel-jest");
  } catch (error) {
    // Jest prints a preset's error and then its stack, which would say the same again.
    throw Object.assign(error as Error, { stack: "" });
  }
}

function preset(useESM: boolean): Config.InitialOptions {
  prepareProjectsOf(require.resolve("../../runtime"));
  return {
    runtime: require.resolve("../../runtime"),
    testEnvironment: require.resolve("../../environment"),
    testRunner: require.resolve("../../runner"),
    runner: require.resolve("../../scopes"),
    transform: {
      "^.+\\.[cm]?tsx?$": [require.resolve("./chosen-compiler"), { useESM }],
      // Any transform in a preset removes this default of Jest's, and with it the hoisting of jest.mock.
      "\\.[jt]sx?$": findBabelJest(),
    },
  };
}

export function commonJsPreset(): Config.InitialOptions {
  return preset(false);
}

export function esmPreset(): Config.InitialOptions {
  return { ...preset(true), extensionsToTreatAsEsm: [".ts", ".tsx", ".mts"] };
}
