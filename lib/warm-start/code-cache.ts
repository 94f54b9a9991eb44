import { createHash } from "node:crypto";
import path from "node:path";
import { cachedDataVersionTag } from "node:v8";
import { Script, type ScriptOptions } from "node:vm";
import { lex, MAY_CALL_IMPORT } from "../util/module-lexer";
import { unmocked } from "../util/unmocked";
import { CacheFolder } from "./cache-folder";

export type NamedScriptOptions = ScriptOptions & { readonly filename: string };

// Taken now, since tests spy on the modules.
const hashOf: typeof createHash = createHash;
const versionTag: typeof cachedDataVersionTag = cachedDataVersionTag;
const { sep } = path;

/** V8 compiles less than this sooner than an entry is read. */
const LEAST_LENGTH: number = 1500;
/** The entry of a module that must be compiled each time. */
const NOT_KEPT: Uint8Array = new Uint8Array();
const MAY_EVALUATE_TEXT: RegExp = /(?<![\w$.])(Function\s*\(|eval\s*[()])/;

let folder: CacheFolder | undefined;
let unsaved: (() => void)[] = [];

/** Keeps V8's code for installed modules in Jest's `cacheDirectory` from now on. Without one, nothing is kept or read. */
export function useCodeCache(cacheDirectory: string | undefined): void {
  const directory = cacheDirectory && [cacheDirectory, "minutest-jest", "code"].join(sep);
  if (directory !== folder?.directory) folder = directory ? new CacheFolder(directory) : undefined;
  if (!folder) unsaved = [];
}

/**
 * Compiles through the cache. It is undefined if the caller has to compile the source in its usual way.
 * `canImport` says whether an `import()` works where the script runs.
 */
export function cachedScript(
  source: string,
  options: NamedScriptOptions,
  { canImport }: { readonly canImport: boolean },
): Script | undefined {
  const into = folder;
  if (!into || source.length < LEAST_LENGTH) return undefined;
  const { filename, lineOffset, columnOffset } = options;
  // The tag stands for V8's version, its flags and the processor's features. The code holds its file's name.
  const name = hashOf("sha1")
    .update([process.version, versionTag(), canImport, filename, lineOffset, columnOffset, ""].join("\0"))
    .update(source)
    .digest("hex");
  const cachedData = into.read(name);
  if (cachedData?.length === 0) return undefined;
  if (!cachedData && canImport && mayImport(source)) {
    unsaved.push(() => into.write(name, () => NOT_KEPT));
    return undefined;
  }
  const script = new Script(source, { ...options, cachedData });
  if (!cachedData || script.cachedDataRejected)
    unsaved.push(() => into.write(name, () => script.createCachedData()));
  return script;
}

/** Call it after the scripts have run, so that the entries also hold the functions that V8 compiles at first use. */
export function saveCodeCache(): void {
  if (unsaved.length > 0) unmocked(() => unsaved.splice(0).forEach((save) => save()));
}

/** Kept code forgets who answers its `import()`, also one in text that it evaluates. In doubt, this says yes. */
function mayImport(source: string): boolean {
  if (MAY_EVALUATE_TEXT.test(source)) return true;
  return MAY_CALL_IMPORT.test(source) && lex(source)?.[0].length !== 0;
}
