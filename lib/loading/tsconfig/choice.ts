// Answers "which tsconfig does this file go by?", for the loader and the transformer alike.
import { existsSync, statSync } from "node:fs";
import path from "node:path";
import { foldersFrom } from "../../util/paths";

/** How to ask a tsconfig about its files, whichever library has read it. */
export interface Reader<Config> {
  includes(config: Config, file: string): boolean;
  /** How much of that folder it includes, at any depth. */
  shareOf(config: Config, folder: string): number;
  /** The configs that it references, at any depth. */
  referencedBy(config: Config): readonly Config[];
}

export function asTsconfigFile(fileOrFolder: string): string {
  const isFolder = statSync(fileOrFolder, { throwIfNoEntry: false })?.isDirectory();
  return isFolder ? path.join(fileOrFolder, "tsconfig.json") : fileOrFolder;
}

/** The file that a transform's option `tsconfig` names. */
export function namedTsconfig(rootDir: string, option: string): string {
  return asTsconfigFile(path.resolve(rootDir, option.replace(/^<rootDir>/, ".")));
}

/** The configs in and above a folder, nearest first. */
export function* tsconfigsFrom(
  folder: string,
  names: readonly string[] = ["tsconfig.json"],
): Generator<string> {
  for (const each of foldersFrom(folder)) {
    const file = names.map((name) => path.join(each, name)).find(existsSync);
    if (file) yield file;
  }
}

/** Of a tsconfig and those that it references, the one that includes `file`. */
export function includerOf<Config>(top: Config, file: string, reader: Reader<Config>): Config | undefined {
  const includers = [top, ...reader.referencedBy(top)].filter((config) => reader.includes(config, file));
  // The compiler neither checks a referenced project's source nor emits it with the options of those above.
  const isLowest = (config: Config): boolean =>
    !reader.referencedBy(config).some((other) => includers.includes(other));
  return (includers.length > 1 && includers.find(isLowest)) || includers[0];
}

/** The one that includes `file` or, failing that, the most files nearest to it. */
export function ownerOf<Config>(top: Config, file: string, reader: Reader<Config>): Config {
  const configs = [top, ...reader.referencedBy(top)];
  const includer = configs.length > 1 ? includerOf(top, file, reader) : top;
  if (includer) return includer;
  for (const folder of foldersFrom(path.dirname(file))) {
    const share = (config: Config): number => reader.shareOf(config, folder);
    const fullest = configs.reduce((best, config) => (share(config) > share(best) ? config : best));
    if (share(fullest) > 0) return fullest;
  }
  return top;
}
