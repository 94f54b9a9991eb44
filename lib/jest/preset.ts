import type { Config } from "@jest/types";
import path from "node:path";
import { projectJest, requireIn, tryResolve } from "./project-jest";

function findTsJest(): string | undefined {
  for (const directory of [process.cwd(), __dirname]) {
    const tsJest = tryResolve(requireIn(directory), "ts-jest");
    if (tsJest && tryResolve(requireIn(path.dirname(tsJest)), "typescript/package.json")) return tsJest;
  }
  return undefined;
}

function findBabelJest(): string {
  try {
    return projectJest().fromConfig.resolve("babel-jest");
  } catch (error) {
    // Jest prints a preset's error and then its stack, which would say the same again.
    throw Object.assign(error as Error, { stack: "" });
  }
}

function preset(typeScript: string, tsJestOptions: Record<string, unknown>): Config.InitialOptions {
  const tsJest = findTsJest();
  return {
    testEnvironment: require.resolve("../environment"),
    testRunner: require.resolve("../runner"),
    transform: {
      ...(tsJest && { [typeScript]: [require.resolve("./lazy-ts-jest"), { ...tsJestOptions, tsJest }] }),
      // Any transform in a preset removes this default of Jest's, and with it the hoisting of jest.mock.
      "\\.[jt]sx?$": findBabelJest(),
    },
  };
}

export function commonJsPreset(): Config.InitialOptions {
  return preset("^.+\\.tsx?$", {});
}

export function esmPreset(): Config.InitialOptions {
  return {
    ...preset("^.+\\.m?tsx?$", { useESM: true }),
    extensionsToTreatAsEsm: [".ts", ".tsx", ".mts"],
    // In an ES module, TypeScript has "./file.js" stand for file.ts.
    moduleNameMapper: { "^(\\.{1,2}/.*)\\.js$": "$1" },
  };
}
