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

function preset(typeScript: string, tsJestOptions: Record<string, unknown>): Config.InitialOptions {
  const tsJest = findTsJest();
  return {
    testEnvironment: require.resolve("../environment"),
    testRunner: require.resolve("../runner"),
    transform: {
      ...(tsJest && { [typeScript]: [require.resolve("./lazy-ts-jest"), { ...tsJestOptions, tsJest }] }),
      // Any transform in a preset removes this default of Jest's, and with it the hoisting of jest.mock.
      "\\.[jt]sx?$": projectJest().fromConfig.resolve("babel-jest"),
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
