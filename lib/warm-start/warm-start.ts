import { createRequire } from "node:module";
import { hookRequire, type CommonJsFunction } from "../host/internals/node-loader";
import { deferLanguageService, TS_JEST_COMPILER } from "../host/internals/ts-jest";
import { isInstalled } from "../util/folders";
import { cachedScript, useCodeCache } from "./code-cache";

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
  // Node looks for a source map, and counts coverage, only in what it compiles itself.
  if (isCompiling || !isInstalled(filename) || process.sourceMapsEnabled || process.env.NODE_V8_COVERAGE)
    return undefined;
  // On a line of its own, the wrapper moves no column.
  const wrapped = `(function (exports, require, module, __filename, __dirname) {\n${source}\n})`;
  isCompiling = true;
  try {
    return cachedScript(wrapped, { filename, lineOffset: -1 }, { canImport: true })?.runInThisContext() as
      CommonJsFunction | undefined;
  } catch {
    // Node knows what to do with an ES module, a #! line or a syntax error.
    return undefined;
  } finally {
    isCompiling = false;
  }
}

function onLoaded({ filename, exports }: NodeJS.Module): void {
  if (filename?.endsWith(TS_JEST_COMPILER)) deferLanguageService(exports);
}
