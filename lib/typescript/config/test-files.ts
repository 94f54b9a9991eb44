import type { Config } from "@jest/types";
import { readdirSync } from "node:fs";
import path from "node:path";
import { projectJest } from "../../host/project-jest";
import { TYPESCRIPT_FILE } from "../../util/file-kinds";

/** The compiler spells paths with forward slashes everywhere. */
export function slashed(file: string): string {
  return path.sep === "/" ? file : file.replaceAll(path.sep, "/");
}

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
  const found: string[] = [];
  const directories = new Set(roots);
  for (const directory of directories) {
    for (const entry of entriesOf(directory)) {
      const file = path.join(directory, entry.name);
      if (entry.isFile() && TYPESCRIPT_FILE.test(file)) found.push(file);
      if (entry.isDirectory() && !/^(node_modules$|\.)/.test(entry.name) && file !== cacheDirectory)
        directories.add(file);
    }
  }
  return found.sort();
}

function entriesOf(directory: string): import("node:fs").Dirent[] {
  try {
    return readdirSync(directory, { withFileTypes: true });
  } catch {
    // Jest passes over what it cannot read, too.
    return [];
  }
}
