import type { Config } from "@jest/types";
import path from "node:path";
import { projectJest } from "../../../host/jest/project-jest";
import { slashed } from "../../../util/paths";

export function testMatcher({
  testMatch,
  testRegex,
  testPathIgnorePatterns,
  rootDir,
}: Config.ProjectConfig): (file: string) => boolean {
  const { globsToMatcher } = projectJest(rootDir).fromConfig("jest-util") as typeof import("jest-util");
  const matchesGlob = globsToMatcher([...testMatch]);
  const matchesAny = (patterns: readonly (string | RegExp)[], file: string): boolean =>
    patterns.some((pattern) => new RegExp(pattern).test(file));
  return (file) =>
    (matchesGlob(slashed(file)) || matchesAny(testRegex, file)) && !matchesAny(testPathIgnorePatterns, file);
}

/** The TypeScript files under Jest's roots. */
export function typeScriptFilesOf({ roots, cacheDirectory }: Config.ProjectConfig): string[] {
  const { globSync } = require("tinyglobby") as typeof import("tinyglobby");
  const found = roots.flatMap((cwd) =>
    globSync("**/*.{ts,tsx,cts,mts}", {
      cwd,
      absolute: true,
      followSymbolicLinks: false,
      ignore: "**/node_modules",
    }),
  );
  return [...new Set(found)]
    .map((file) => path.normalize(file))
    .filter((file) => !file.startsWith(cacheDirectory + path.sep))
    .sort();
}
