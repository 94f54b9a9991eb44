import fs from "node:fs";
import path from "node:path";
import { writeAtomically } from "./write-atomically";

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

export function holds(file: string, content: string | Buffer | undefined): boolean {
  const current = readIfExists(file);
  return current === undefined || content === undefined
    ? current === content
    : current.equals(Buffer.from(content));
}
