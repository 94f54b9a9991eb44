import path from "node:path";

/** `folder` and each folder above it, up to the root. */
export function* foldersFrom(folder: string): Generator<string> {
  yield folder;
  const parent = path.dirname(folder);
  if (parent !== folder) yield* foldersFrom(parent);
}

const NODE_MODULES: string = `${path.sep}node_modules${path.sep}`;

export function isInstalled(file: string): boolean {
  return file.includes(NODE_MODULES);
}
