import { spawnSync } from "node:child_process";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { requireIn, tryResolve } from "../../../host/jest/project-jest";
import { isCopyOf } from "../../../util/paths";

export type JestConfig = Readonly<Record<string, unknown>>;

export interface Setting {
  readonly name: "testRunner" | "runner" | "runtime";
  /** What a config calls it, and the file that this is. */
  readonly entry: string;
  readonly file: string;
  /** Jest's default, which a config may spell out and still not have a value of its own. */
  readonly standard?: RegExp;
  /** What a team goes without if it keeps its own. */
  readonly cost: string;
}

export const SETTINGS: readonly Setting[] = [
  {
    name: "testRunner",
    entry: "minutest-jest/runner",
    file: require.resolve("../../../runner"),
    standard: /(^|[/\\])jest-circus[/\\](build[/\\])?runner(\.js)?$/,
    cost: 'fixture tests run only with testEnvironment: "minutest-jest/environment", and only on jest-circus',
  },
  {
    name: "runner",
    entry: "minutest-jest/scopes",
    file: require.resolve("../../../scopes"),
    standard: /(^|[/\\])jest-runner([/\\]build[/\\]index\.js)?$/,
    cost: "there are no worker or run fixtures",
  },
  {
    name: "runtime",
    entry: "minutest-jest/runtime",
    file: require.resolve("../../../runtime"),
    cost: "tests load no faster, and ES-module packages and tsconfig paths work only as in plain Jest",
  },
];

export function isOurs({ entry, file }: Setting, value: unknown): boolean {
  return value === entry || isCopyOf(file, value);
}

export function isProjectsOwn(setting: Setting, value: unknown): boolean {
  return typeof value === "string" && !isOurs(setting, value) && !setting.standard?.test(value);
}

export function costOf({ name, cost }: Setting, value: unknown): string {
  return `${name} stays ${JSON.stringify(value)}, so ${cost}.`;
}

const PRINT_EXPORT =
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
