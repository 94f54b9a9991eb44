import path from "node:path";
import { requireIn, tryResolve } from "../../host/project-jest";
import type { JestConfig } from "./settings";

/** `directory` is that of the config's file. */
export function rootDirOf({ rootDir }: JestConfig, directory: string): string {
  return path.resolve(directory, typeof rootDir === "string" ? rootDir.replace(/^<rootDir>/, ".") : ".");
}

/** What the config's preset sets, found as Jest finds it. */
export function presetOf({ preset }: JestConfig, rootDir: string): JestConfig {
  if (typeof preset !== "string") return {};
  const from = requireIn(rootDir);
  const name = preset.replace(/^<rootDir>/, ".");
  const stems = name.startsWith(".") ? [name, `${name}/jest-preset`] : [`${name}/jest-preset`];
  const file = stems
    .flatMap((stem) => [stem, `${stem}.cjs`, `${stem}.mjs`])
    .map((each) => tryResolve(from, each))
    .find(Boolean);
  try {
    const loaded = (file ? from(file) : {}) as JestConfig;
    return (loaded.default ?? loaded) as JestConfig;
  } catch {
    // Jest loads it next, and reports what is wrong with it.
    return {};
  }
}
