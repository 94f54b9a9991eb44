import type { SyncTransformer } from "@jest/transform";
import type { Config } from "@jest/types";
import path from "node:path";
import { projectJest, requireIn, tryResolve } from "../jest/project-jest";

export type Compiler = Pick<SyncTransformer, "canInstrument"> &
  Required<Pick<SyncTransformer, "getCacheKey" | "getCacheKeyAsync" | "process" | "processAsync">>;

interface Factory {
  createTransformer(options?: object): Compiler;
}

/** Each project of a monorepo may have packages of its own. */
function findTsJest(rootDir: string): string | undefined {
  for (const directory of [rootDir, process.cwd(), __dirname]) {
    const tsJest = tryResolve(requireIn(directory), "ts-jest");
    if (tsJest && tryResolve(requireIn(path.dirname(tsJest)), "typescript/package.json")) return tsJest;
  }
  return undefined;
}

function load(file: string): Factory {
  const loaded = projectJest().fromConfig(file) as Factory & { default?: Factory };
  return loaded.default ?? loaded;
}

export function compilerFor({ rootDir }: Config.ProjectConfig, useESM: boolean): Compiler {
  const tsJest = findTsJest(rootDir);
  return tsJest
    ? load(tsJest).createTransformer(useESM ? { useESM } : {})
    : load("babel-jest").createTransformer();
}
