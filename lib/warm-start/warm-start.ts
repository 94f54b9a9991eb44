import { createRequire } from "node:module";
import { hookRequire, type CommonJsFunction } from "../host/internals/node-loader";
import { HAS_VM_MODULES } from "../host/internals/runtime";
import { deferLanguageService, TS_JEST_COMPILER } from "../host/internals/ts-jest";
import { isInstalled } from "../util/folders";
import { cachedScript, useCodeCache } from "./code-cache";

const OPENING = "(function (exports, require, module, __filename, __dirname) {";

let isHooked: boolean = false;
/** True while the cache loads a module of its own. */
let isCompiling: boolean = false;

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
