import crypto from "node:crypto";
import path from "node:path";
import { cachedDataVersionTag } from "node:v8";
import { Script, type ScriptOptions } from "node:vm";
import { packageFolderOf } from "../util/folders";
import { lex, MAY_CALL_IMPORT } from "../util/module-lexer";
import { unmocked } from "../util/unmocked";
import { CacheFolder } from "./cache-folder";
import { Pack, type Entry } from "./pack";

export type NamedScriptOptions = ScriptOptions & { readonly filename: string };

/** One package's pack as it was read, and the entries that it lacks. */
interface OpenPack {
  readonly name: string;
  readonly pack: Pack;
  readonly unsaved: (() => Entry)[];
}

// Taken now, since tests spy on the modules. `hash` is the quicker, and came with Node 20.12.
const { createHash, hash } = crypto as Partial<typeof crypto> & Pick<typeof crypto, "createHash">;
const versionTag: typeof cachedDataVersionTag = cachedDataVersionTag;
const { sep } = path;

const sha1 = (text: string): string => hash?.("sha1", text) ?? createHash("sha1").update(text).digest("hex");

/** V8 compiles less than this sooner than it takes in an entry. */
const LEAST_LENGTH: number = 1500;
/** The code of a module that must be compiled each time. */
const NOT_KEPT: Uint8Array = new Uint8Array();
// With the word before the look-behind, V8 searches several times as fast.
const MAY_EVALUATE_TEXT: readonly RegExp[] = [
  /Function(?<![\w$.]Function)\s*\(/,
  /eval(?<![\w$.]eval)\s*[()]/,
  // The constructors of functions under other names, as in `new AsyncFunction(…)` and `(async () => {}).constructor`.
  /Function(?<=new\s+[\w$.]*Function)\s*\(/,
  /Function(?<=[=(,]\s*Function)\s*[,;)\n]/,
  /\.constructor(?<=[)}]\s*\.constructor)\b(?!\s*(\.name|[=!]=))/,
];

let folder: CacheFolder | undefined;
const openPacks: Map<string, OpenPack> = new Map();

/** Keeps V8's code for installed modules in Jest's `cacheDirectory` from now on. Without one, nothing is kept or read. */
export function useCodeCache(cacheDirectory: string | undefined): void {
  const directory = cacheDirectory && [cacheDirectory, "minutest-jest", "code"].join(sep);
  if (directory === folder?.directory) return;
  if (directory) saveCodeCache();
  openPacks.clear();
  folder = directory ? new CacheFolder(directory) : undefined;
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
  if (!folder || source.length < LEAST_LENGTH) return undefined;
  const { filename, columnOffset } = options;
  const packageFolder = packageFolderOf(filename);
  const { pack, unsaved } = open(folder, packageFolder);
  // The code holds its file's name and its offset.
  const module = [filename.slice(packageFolder.length), canImport, columnOffset].join();
  const sourceDigest = sha1(source);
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

function open(from: CacheFolder, packageFolder: string): OpenPack {
  // The tag stands for V8's version, its flags and the processor's features.
  const key = [process.version, versionTag(), packageFolder].join();
  let opened = openPacks.get(key);
  if (!opened) {
    const name = sha1(key);
    opened = { name, pack: new Pack(from.read(name)), unsaved: [] };
    openPacks.set(key, opened);
  }
  return opened;
}

/** Call it after the scripts have run, so that the entries also hold the functions that V8 compiles at first use. */
export function saveCodeCache(): void {
  const changed = [...openPacks.values()].filter(({ unsaved }) => unsaved.length > 0);
  openPacks.clear();
  if (changed.length > 0) unmocked(() => changed.forEach(save));
}

function save({ name, unsaved }: OpenPack): void {
  // Another process may have added to the pack since this one read it.
  folder?.update(name, (bytes) => {
    const pack = new Pack(bytes);
    for (const make of unsaved) pack.add(make());
    return pack.toBytes();
  });
}

/** Kept code forgets who answers its `import()`, also one in text that it evaluates. In doubt, this says yes. */
function mayImport(source: string): boolean {
  if (MAY_EVALUATE_TEXT.some((pattern) => pattern.test(source))) return true;
  return MAY_CALL_IMPORT.test(source) && lex(source)?.[0].length !== 0;
}
