import type { Config } from "@jest/types";
import { createRequire } from "node:module";
import { HAS_VM_MODULES } from "../../host/jest/runtime";
import { deferLanguageService, TS_JEST_COMPILER } from "../../host/libraries/ts-jest";
import { hookRequire, type CommonJsFunction } from "../../host/node/require-hook";
import { isInstalled } from "../../util/paths";
import { cachedScript, noteRun, saveCodeCache, useCodeCache } from "./code-cache";

const OPENING = "(function (exports, require, module, __filename, __dirname) {";

let isHooked = false;
/** True while the cache loads a module of its own. */
let isCompiling = false;

/** Has what Node loads from now on, such as jsdom and the compilers, start sooner. Without a folder, it stops caching. */
export function startWarm(cacheDirectory: string | undefined): void {
  useCodeCache(cacheDirectory);
  if (isHooked || !cacheDirectory) return;
  isHooked = true;
  hookRequire({ compile, onLoaded });
  for (const module of Object.values(createRequire(__filename).cache)) if (module) onLoaded(module);
}

function compile(source: string, filename: string): CommonJsFunction | undefined {
  // Node looks for a source map only in what it compiles itself.
  if (isCompiling || !isInstalled(filename) || process.sourceMapsEnabled) return undefined;
  isCompiling = true;
  try {
    return cachedScript(
      `${OPENING}${source}\n})`,
      { filename, columnOffset: -OPENING.length },
      { canImport: true },
    )?.runInThisContext() as CommonJsFunction | undefined;
  } catch {
    // Node knows what to do with an ES module, a #! line or a syntax error.
    return undefined;
  } finally {
    isCompiling = false;
  }
}

function onLoaded({ filename, exports }: NodeJS.Module): void {
  // Native ES modules are loaded in a way that does not show which of them a test loads late.
  if (filename?.endsWith(TS_JEST_COMPILER) && !HAS_VM_MODULES) deferLanguageService(exports);
}

interface Coverage {
  readonly collectCoverage?: boolean;
  readonly coverageProvider?: string;
}

/** Whether something goes by V8's scripts, so that none may be shared or come from a cache. */
export function needsOwnScripts({ collectCoverage, coverageProvider }: Coverage): boolean {
  return (collectCoverage === true && coverageProvider === "v8") || isInspected();
}

/** Where a project's compiled code is kept, if it is. */
export function codeCacheOf(config: Config.ProjectConfig, coverage: Coverage): string | undefined {
  return config.cache && !needsOwnScripts(coverage) ? config.cacheDirectory : undefined;
}

const foldersInUse: Set<string> = new Set();

export function startMainProcess(cacheDirectory: string | undefined): void {
  startWarm(cacheDirectory);
  if (cacheDirectory) foldersInUse.add(cacheDirectory);
  if (!process.listeners("exit").includes(endMainProcess)) process.on("exit", endMainProcess);
}

/** A worker saves after each test file instead, since Jest gives it little time to exit. */
function endMainProcess(): void {
  saveCodeCache();
  for (const folder of foldersInUse) noteRun(folder);
}

const VARIABLE = "MINUTEST_CODE_CACHE";
const FLAG = `--require=${require.resolve("./preload")}`;

/** Has the workers that Jest starts during `work` use the code cache from their first module. */
export async function withWarmWorkers(cacheDirectory: string, work: () => Promise<void>): Promise<void> {
  process.env[VARIABLE] = cacheDirectory;
  process.execArgv.push(FLAG);
  try {
    await work();
  } finally {
    takeCacheDirectory();
  }
}

/** Reads what `withWarmWorkers` has set and removes it, so that no test or child of a test sees it. */
export function takeCacheDirectory(): string | undefined {
  const directory = process.env[VARIABLE];
  delete process.env[VARIABLE];
  const index = process.execArgv.indexOf(FLAG);
  if (index >= 0) process.execArgv.splice(index, 1);
  return directory;
}

/** Whether a debugger can attach, or a tool such as c8 counts coverage. Both need each script as Jest or Node would compile it. */
export function isInspected(): boolean {
  if (process.env.NODE_V8_COVERAGE) return true;
  // Node can be built without it.
  return (
    process.features.inspector &&
    (require("node:inspector") as typeof import("node:inspector")).url() !== undefined
  );
}
