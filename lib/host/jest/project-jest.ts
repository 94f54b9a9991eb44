import { createRequire } from "node:module";
import path from "node:path";
import { setUpError } from "../../util/errors";
import { unmocked } from "../../util/unmocked";

/** The copy of Jest that is running. Its packages are reached through each other, as nothing may be hoisted. */
export interface ProjectJest {
  /** When Jest starts a concurrent test. Jest 29 does so before any of that test's events, and 30.0 ahead of its block. */
  readonly startsConcurrent: "before its events" | "before its block" | "in its block";
  /** Loads as jest-config would: jest-circus, babel-jest, the Node environment. */
  readonly fromConfig: NodeJS.Require;
  /** Loads as jest-circus would: jest-each, pretty-format, jest-matcher-utils. */
  readonly fromCircus: NodeJS.Require;
  readonly fromRunner: NodeJS.Require;
  /** Loads as the script that started this process would. */
  readonly fromCli: NodeJS.Require;
}

let running: ProjectJest | undefined;

export function tryResolve(from: NodeJS.Require, name: string): string | undefined {
  try {
    return from.resolve(name);
  } catch {
    return undefined;
  }
}

export function requireIn(directory: string): NodeJS.Require {
  return createRequire(path.join(directory, "package.json"));
}

function hop(from: NodeJS.Require, name: string): NodeJS.Require {
  const manifest = tryResolve(from, `${name}/package.json`);
  return manifest ? createRequire(manifest) : from;
}

export function projectJest(rootDir?: string): ProjectJest {
  return running ?? unmocked(() => findJest(rootDir));
}

/** For a process that Jest did not start. `jestConfig` is where the running Jest has that package. */
export function useJestAt(jestConfig: string): void {
  running = supported(createRequire(jestConfig), createRequire(jestConfig));
}

function findJest(rootDir: string | undefined): ProjectJest {
  let installed: [fromConfig: NodeJS.Require, fromCli: NodeJS.Require] | undefined;
  for (const directory of [require.main?.path, rootDir, process.cwd(), __dirname]) {
    if (directory === undefined) continue;
    const fromCli = hop(requireIn(directory), "jest");
    const fromConfig = ["@jest/core", "jest-config"].reduce(hop, fromCli);
    if (!tryResolve(fromConfig, "jest-circus/package.json")) continue;
    // A monorepo may hold several copies. The main process has loaded the one, and a worker the other.
    const signs = [
      tryResolve(fromConfig, "jest-config"),
      tryResolve(hop(fromConfig, "jest-circus"), "jest-runtime"),
    ];
    // Under Yarn's Plug'n'Play, a module's own `require` may have no cache.
    if (signs.some((file) => file !== undefined && file in fromConfig.cache))
      return (running = supported(fromConfig, fromCli));
    installed ??= [fromConfig, fromCli];
  }
  if (!installed)
    throw setUpError("Jest was not found. Install it in this project: npm install --save-dev jest");
  return supported(...installed);
}

function supported(fromConfig: NodeJS.Require, fromCli: NodeJS.Require): ProjectJest {
  const { version } = fromConfig("jest-circus/package.json") as { version: string };
  const [major = 0, minor = 0] = version.split(".").map(Number);
  if (major !== 30 && !(major === 29 && minor >= 7)) {
    throw setUpError(
      `Jest ${version} is not supported. Install Jest 29.7 or 30: npm install --save-dev jest@30`,
    );
  }
  return {
    startsConcurrent: major === 29 ? "before its events" : minor === 0 ? "before its block" : "in its block",
    fromConfig,
    fromCircus: hop(fromConfig, "jest-circus"),
    fromRunner: hop(fromConfig, "jest-runner"),
    fromCli,
  };
}
