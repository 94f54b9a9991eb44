import path from "node:path";

/** `folder` and each folder above it, up to the root. */
export function* foldersFrom(folder: string): Generator<string> {
  yield folder;
  const parent = path.dirname(folder);
  if (parent !== folder) yield* foldersFrom(parent);
}

const { sep } = path;
const NODE_MODULES: string = `${sep}node_modules${sep}`;

export function isInstalled(file: string): boolean {
  return file.includes(NODE_MODULES);
}

/** The folder of the package that an installed file belongs to. */
export function packageFolderOf(file: string): string {
  const start = file.lastIndexOf(NODE_MODULES) + NODE_MODULES.length;
  const name = file.slice(start).split(sep, file[start] === "@" ? 2 : 1);
  return file.slice(0, start) + name.join(sep);
}
