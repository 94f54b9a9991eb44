import { spawnSync } from "node:child_process";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { requireIn, tryResolve } from "../../host/project-jest";
import type { JestConfig } from "./settings";

const PRINT_EXPORT: string =
  "import(process.argv[1]).then((loaded) => { fs.writeFileSync(3, JSON.stringify(loaded.default)); process.exit(); })";

/** `directory` is that of the config's file. */
export function rootDirOf({ rootDir }: JestConfig, directory: string): string {
  return path.resolve(directory, typeof rootDir === "string" ? rootDir.replace(/^<rootDir>/, ".") : ".");
}

/** How a file in `rootDir` would name the config's preset to `require`. It is found as Jest finds it. */
export function presetModuleOf({ preset }: JestConfig, rootDir: string): string | undefined {
  if (typeof preset !== "string") return undefined;
  const name = preset.replace(/^<rootDir>/, ".");
  const stems = [...(name.startsWith(".") || path.isAbsolute(name) ? [name] : []), `${name}/jest-preset`];
  return stems
    .flatMap((stem) => [stem, `${stem}.cjs`, `${stem}.mjs`])
    .find((each) => tryResolve(requireIn(rootDir), each));
}

/** What the config's preset sets. */
export function presetOf(config: JestConfig, rootDir: string): JestConfig {
  const name = presetModuleOf(config, rootDir);
  try {
    return name === undefined ? {} : load(requireIn(rootDir), name);
  } catch {
    // Jest loads it next, and reports what is wrong with it.
    return {};
  }
}

function load(from: NodeJS.Require, name: string): JestConfig {
  try {
    const loaded = from(name) as JestConfig;
    return (loaded.default ?? loaded) as JestConfig;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== "ERR_REQUIRE_ASYNC_MODULE" && code !== "ERR_REQUIRE_ESM") throw error;
    return importAndWait(from.resolve(name));
  }
}

/** Another process does the awaiting, because a config may spread what `withMinutest` returns, and so needs it at once. */
function importAndWait(file: string): JestConfig {
  const { output } = spawnSync(process.execPath, ["-e", PRINT_EXPORT, pathToFileURL(file).href], {
    stdio: ["ignore", "ignore", "ignore", "pipe"],
  });
  return JSON.parse(String(output[3])) as JestConfig;
}
