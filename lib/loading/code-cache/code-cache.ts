import { cachedDataVersionTag } from "node:v8";
import { Script, type ScriptOptions } from "node:vm";
import { HAS_VM_MODULES } from "../../host/jest/runtime";
import { Cache, digestOf } from "../../util/cache";
import { lex, MAY_CALL_IMPORT } from "../../util/module-lexer";
import { isInstalled, packageFolderOf } from "../../util/paths";
import { Pack, type Entry } from "./pack";

export type NamedScriptOptions = ScriptOptions & { readonly filename: string };

/** One package's pack as it was read, and the entries that it lacks. */
interface OpenPack {
  readonly pack: Pack;
  readonly unsaved: (() => Entry)[];
}

// Taken now, since tests spy on the module.
const versionTag: typeof cachedDataVersionTag = cachedDataVersionTag;

/** V8 compiles less than this sooner than it takes in an entry. */
const LEAST_LENGTH = 1500;
/** The code of a module that must be compiled each time. */
const NOT_KEPT = new Uint8Array();
// With the word before the look-behind, V8 searches several times as fast.
const MAY_EVALUATE_TEXT: readonly RegExp[] = [
  /Function(?<![\w$.]Function)\s*\(/,
  /eval(?<![\w$.]eval)\s*[()]/,
  // The constructors of functions under other names, as in `new AsyncFunction(…)` and `(async () => {}).constructor`.
  /Function(?<=new\s+[\w$.]*Function)\s*\(/,
  /Function(?<=[=(,]\s*Function)\s*[,;)\n]/,
  /\.constructor(?<=[)}]\s*\.constructor)\b(?!\s*(\.name|[=!]=))/,
];

const HAS_HAD_RUN = "has had a run";

let cache: Cache | undefined;
const openPacks: Map<string, OpenPack> = new Map();

/**
 * Keeps V8's code for installed modules in Jest's `cacheDirectory` from now on. Without one, nothing is kept or read. Nor
 * is it in the first run with that folder, since CI often throws the folder away after it.
 */
export function useCodeCache(cacheDirectory: string | undefined): void {
  const next = cacheDirectory && hasHadRun(cacheDirectory) ? Cache.open(cacheDirectory, "code") : undefined;
  if (next === cache) return;
  if (next) saveCodeCache();
  openPacks.clear();
  cache = next;
}

function hasHadRun(cacheDirectory: string): boolean {
  return Cache.open(cacheDirectory, "code").read(HAS_HAD_RUN) !== undefined;
}

/** Call it as a run ends. */
export function noteRun(cacheDirectory: string): void {
  if (!hasHadRun(cacheDirectory)) Cache.open(cacheDirectory, "code").writeJson(HAS_HAD_RUN, true);
}

/**
 * Compiles an installed module through the cache. It is undefined if the caller has to compile it in its usual way.
 * `canImport` says whether an `import()` works where the script runs.
 */
export function cachedScript(
  source: string,
  options: NamedScriptOptions,
  { canImport }: { readonly canImport: boolean },
): Script | undefined {
  if (!cache || source.length < LEAST_LENGTH) return undefined;
  const { filename, columnOffset } = options;
  const packageFolder = packageFolderOf(filename);
  const { pack, unsaved } = open(cache, packageFolder);
  // The code holds its file's name and its offset.
  const module = [filename.slice(packageFolder.length), canImport, columnOffset].join();
  const sourceDigest = digestOf(source);
  const cachedData = pack.find(module, sourceDigest);
  if (cachedData?.length === 0) return undefined;
  if (!cachedData && canImport && mayImport(source)) {
    unsaved.push(() => ({ module, sourceDigest, code: NOT_KEPT }));
    return undefined;
  }
  const script = new Script(source, { ...options, cachedData });
  if (!cachedData || script.cachedDataRejected)
    unsaved.push(() => ({ module, sourceDigest, code: script.createCachedData() }));
  return script;
}

function open(from: Cache, packageFolder: string): OpenPack {
  // The tag stands for V8's version, its flags and the processor's features.
  const key = [process.version, versionTag(), packageFolder].join();
  let opened = openPacks.get(key);
  if (!opened) {
    opened = { pack: new Pack(from.read(key)), unsaved: [] };
    openPacks.set(key, opened);
  }
  return opened;
}

/** Call it after the scripts have run, so that the entries also hold the functions that V8 compiles at first use. */
export function saveCodeCache(): void {
  for (const [key, { unsaved }] of openPacks) {
    if (unsaved.length === 0) continue;
    // Another process may have added to the pack since this one read it.
    const pack = new Pack(cache?.read(key));
    for (const make of unsaved) pack.add(make());
    cache?.write(key, pack.toBytes());
  }
  openPacks.clear();
}

/** Kept code forgets who answers its `import()`, also one in text that it evaluates. In doubt, this says yes. */
function mayImport(source: string): boolean {
  if (MAY_EVALUATE_TEXT.some((pattern) => pattern.test(source))) return true;
  return MAY_CALL_IMPORT.test(source) && lex(source)?.[0].length !== 0;
}

/** A script that each sandbox runs afresh. An installed module's comes from the code cache. */
export function sharedScript(source: string, options: NamedScriptOptions): Script {
  const cached =
    isInstalled(options.filename) && cachedScript(source, options, { canImport: HAS_VM_MODULES });
  return cached || new Script(source, options);
}
