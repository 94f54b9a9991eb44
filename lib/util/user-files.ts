import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

/** Undefined if there is no such file. */
export function readIfExists(file: string): Buffer | undefined {
  try {
    return fs.readFileSync(file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw error;
  }
}

/** Where a write to `file` would go. Unlike `realpath`, it takes a file or a link's target that does not exist yet. */
export function followLinks(file: string): string {
  if (fs.existsSync(file)) return fs.realpathSync.native(file);
  const inRealFolder = path.join(followLinks(path.dirname(file)), path.basename(file));
  if (!fs.lstatSync(inRealFolder, { throwIfNoEntry: false })) return inRealFolder;
  // Throws for links that lead round in a circle.
  fs.statSync(inRealFolder, { throwIfNoEntry: false });
  return followLinks(path.resolve(path.dirname(inRealFolder), fs.readlinkSync(inRealFolder)));
}

/**
 * Every write to a file of the user's. It replaces the file in one step, through any symbolic link, and keeps its
 * permissions. It throws, and changes nothing, unless the file still holds `expected`, or is missing if that is undefined.
 */
export function writeUserFile(
  file: string,
  content: string | Buffer,
  expected: string | Buffer | undefined,
): void {
  const target = followLinks(file);
  const stats = fs.statSync(target, { throwIfNoEntry: false });
  // A rename would replace even a read-only file.
  if (stats && (stats.mode & 0o222) === 0) throw new Error("it is read-only");
  if (stats) fs.accessSync(target, fs.constants.W_OK);
  else fs.mkdirSync(path.dirname(target), { recursive: true });
  writeAtomically(target, content, (draft) => {
    if (stats) fs.chmodSync(draft, stats.mode);
    if (stats && process.getuid?.() === 0) fs.chownSync(draft, stats.uid, stats.gid);
    if (!holds(target, expected) && !holds(target, content)) throw new Error("it was edited meanwhile");
  });
}

/**
 * Writes a draft beside `file` and renames it. `prepare` is given the draft just before that. The packages for this,
 * write-file-atomic and atomically, take a short write on a full disk for a whole one, and so cut the file.
 */
export function writeAtomically(
  file: string,
  content: string | Uint8Array,
  prepare?: (draft: string) => void,
): void {
  const draft = path.join(path.dirname(file), `.minutest-${randomUUID()}.tmp`);
  try {
    fs.writeFileSync(draft, content, { flush: prepare !== undefined });
    prepare?.(draft);
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

export function holds(file: string, content: string | Buffer | undefined): boolean {
  const current = readIfExists(file);
  return current === undefined || content === undefined
    ? current === content
    : current.equals(Buffer.from(content));
}
