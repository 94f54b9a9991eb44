import { existsSync, statSync } from "node:fs";
import path from "node:path";
import { setUpError } from "../host/set-up-error";
import type { Native } from "./installed";
import { slashed } from "./test-files";

export interface Tsconfig {
  /** Undefined in a project that has none. */
  readonly file: string | undefined;
  readonly directory: string;
  readonly options: Native.CompilerOptions;
  readonly included: ReadonlySet<string>;
  /** Each folder that holds an included file, at any depth, with their number. */
  readonly folders: ReadonlyMap<string, number>;
  readonly references: Native.ParsedCommandLine["projectReferences"];
}

// Tests are often all that a project has, and `include` may leave them out.
const NO_INPUTS: readonly number[] = [18002, 18003];

export function* foldersAbove(file: string): Generator<string> {
  for (
    let inner = file, outer = path.dirname(file);
    outer !== inner;
    [inner, outer] = [outer, path.dirname(outer)]
  )
    yield outer;
}

export function findTsconfig(rootDir: string, chosen: string | undefined): string | undefined {
  if (chosen === undefined) {
    return [...foldersAbove(path.join(rootDir, "file"))]
      .map((folder) => path.join(folder, "tsconfig.json"))
      .find(existsSync);
  }
  const file = asFile(path.resolve(rootDir, chosen.replace(/^<rootDir>/, ".")));
  if (existsSync(file)) return file;
  throw setUpError(
    `The option tsconfig names ${file}, which does not exist. Give a path from Jest's rootDir.`,
  );
}

function asFile(fileOrFolder: string): string {
  return statSync(fileOrFolder, { throwIfNoEntry: false })?.isDirectory()
    ? path.join(fileOrFolder, "tsconfig.json")
    : fileOrFolder;
}

/** The tsconfig in `file`, then all that it references. */
export function readTsconfigs(
  api: Native.API,
  file: string,
  refuse: (errors: readonly Native.Diagnostic[], file: string) => never,
): Tsconfig[] {
  const files = new Set([path.resolve(file)]);
  const configs: Tsconfig[] = [];
  for (const each of files) {
    if (!existsSync(each))
      throw setUpError(`A tsconfig references ${each}, which does not exist. Correct its "references".`);
    const { errors, options, fileNames, projectReferences } = api.parseConfigFile(each);
    // Read as a config, a file that is cut short gives no error.
    const syntaxError = api.readConfigFile(each).error;
    const mistakes = syntaxError ? [syntaxError] : errors.filter(({ code }) => !NO_INPUTS.includes(code));
    if (mistakes.length > 0) refuse(mistakes, each);
    configs.push(tsconfigOf(each, path.dirname(each), options, fileNames, projectReferences));
    for (const reference of projectReferences ?? []) files.add(path.resolve(asFile(reference.path)));
  }
  return configs;
}

export function tsconfigOf(
  file: string | undefined,
  directory: string,
  options: Native.CompilerOptions,
  fileNames: readonly string[],
  references?: Tsconfig["references"],
): Tsconfig {
  const folders = new Map<string, number>();
  for (const name of fileNames)
    for (const folder of foldersAbove(name)) folders.set(folder, (folders.get(folder) ?? 0) + 1);
  return { file, directory: slashed(directory), options, included: new Set(fileNames), folders, references };
}

/** The tsconfig that includes `file` or, failing that, the most files nearest to it. */
export function ownerOf(configs: readonly Tsconfig[], file: string): Tsconfig {
  const includer = configs.find(({ included }) => included.has(file));
  if (includer) return includer;
  for (const folder of configs.length > 1 ? foldersAbove(file) : []) {
    const count = ({ folders }: Tsconfig): number => folders.get(folder) ?? 0;
    const fullest = configs.reduce((best, config) => (count(config) > count(best) ? config : best));
    if (count(fullest) > 0) return fullest;
  }
  return configs[0] as Tsconfig;
}
