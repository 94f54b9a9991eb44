import fs from "node:fs";
import path from "node:path";

/** `folder` and each folder above it, up to the root. */
export function* foldersFrom(folder: string): Generator<string> {
  yield folder;
  const parent = path.dirname(folder);
  if (parent !== folder) yield* foldersFrom(parent);
}

const { sep } = path;
const NODE_MODULES = `${sep}node_modules${sep}`;

export function isInstalled(file: string): boolean {
  return file.includes(NODE_MODULES);
}

/** The folder of the package that an installed file belongs to. */
export function packageFolderOf(file: string): string {
  const start = file.lastIndexOf(NODE_MODULES) + NODE_MODULES.length;
  const name = file.slice(start).split(sep, file[start] === "@" ? 2 : 1);
  return file.slice(0, start) + name.join(sep);
}

export const TYPESCRIPT_FILE = /\.[cm]?tsx?$/;
export const DECLARATION_FILE = /\.d(\.[^./\\]+)?\.[cm]?ts$/;
export const CODE_FILE = /\.[cm]?[jt]sx?$/;

const ROOT: string = path.join(__dirname, "..", "..");

/** Whether `value` is `file` of this package, in this copy or another. A monorepo may have several installed. */
export function isCopyOf(file: string, value: unknown): boolean {
  if (value === file) return true;
  const ending = path.sep + path.relative(ROOT, file);
  if (typeof value !== "string" || !value.endsWith(ending)) return false;
  try {
    return readJson(path.join(value.slice(0, -ending.length), "package.json")).name === "minutest-jest";
  } catch {
    return false;
  }
}

/** With forward slashes, as TypeScript, globs and our messages spell a path on every system. */
export function slashed(file: string): string {
  return sep === "/" ? file : file.replaceAll(sep, "/");
}

/** Reads a JSON file, which may start with a byte-order mark. */
export function readJson(file: string): Record<string, unknown> {
  return Object(JSON.parse(new TextDecoder().decode(fs.readFileSync(file)))) as Record<string, unknown>;
}

/** The nearest package.json in or above `folder`. It is empty if there is none. */
export function nearestManifest(folder: string): Record<string, unknown> {
  const file = [...foldersFrom(folder)].map((each) => path.join(each, "package.json")).find(fs.existsSync);
  return file ? readJson(file) : {};
}
