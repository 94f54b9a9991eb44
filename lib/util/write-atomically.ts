import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

interface WriteOptions {
  /** Waits until the bytes are on the disk, for a file that cannot be made again. */
  readonly flush?: boolean;
  /** Is given the draft just before it takes the file's place. */
  readonly prepare?: (draft: string) => void;
}

/** Writes a draft beside `file` and renames it, so that no reader and no crash ever finds half of it. */
export function writeAtomically(
  file: string,
  content: string | Uint8Array,
  { flush, prepare }: WriteOptions = {},
): void {
  const draft = path.join(path.dirname(file), `.minutest-${randomUUID()}.tmp`);
  try {
    fs.writeFileSync(draft, content, { flush });
    prepare?.(draft);
    fs.renameSync(draft, file);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    throw error;
  }
}

/** Replaces a user's file in one step, through any symbolic link, and keeps its permissions. */
export function replaceFile(file: string, content: string | Uint8Array): void {
  const target = fs.realpathSync(file);
  const { mode, uid, gid } = writableStatsOf(target);
  const prepare = (draft: string): void => {
    fs.chmodSync(draft, mode);
    if (process.getuid?.() === 0) fs.chownSync(draft, uid, gid);
  };
  writeAtomically(target, content, { flush: true, prepare });
}

/** A rename would replace even a read-only file. */
export function writableStatsOf(file: string): fs.Stats {
  const stats = fs.statSync(file);
  if ((stats.mode & 0o222) === 0) throw new Error("it is read-only");
  fs.accessSync(file, fs.constants.W_OK);
  return stats;
}
