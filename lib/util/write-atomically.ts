import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

interface WriteOptions {
  /** Waits until the bytes are on the disk, for a file that cannot be made again. */
  readonly flush?: boolean;
  /** Is given the draft just before it takes the file's place. */
  readonly prepare?: (draft: string) => void;
  /** If the file stays open in another process, writes into it instead of failing. */
  readonly mayOverwrite?: boolean;
}

const IN_USE: readonly string[] = ["EPERM", "EACCES", "EBUSY"];
const PAUSES_MS: readonly number[] = [10, 20, 40, 80, 150, 300, 400];

/** Writes a draft beside `file` and renames it, so that no reader and no crash ever finds half of it. */
export function writeAtomically(
  file: string,
  content: string | Uint8Array,
  { flush, prepare, mayOverwrite }: WriteOptions = {},
): void {
  const draft = path.join(path.dirname(file), `.minutest-${randomUUID()}.tmp`);
  try {
    fs.writeFileSync(draft, content, { flush });
    prepare?.(draft);
    putInPlace(draft, file, mayOverwrite);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    throw error;
  }
}

/** Windows does not rename over a file that another process has open, such as a watcher or a virus scanner. */
function putInPlace(draft: string, file: string, mayOverwrite: boolean = false): void {
  for (const pause of PAUSES_MS) {
    try {
      fs.renameSync(draft, file);
      return;
    } catch (error) {
      if (process.platform !== "win32" || !IN_USE.includes((error as NodeJS.ErrnoException).code ?? ""))
        throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  if (!mayOverwrite) {
    fs.renameSync(draft, file);
    return;
  }
  fs.writeFileSync(file, fs.readFileSync(draft), { flush: true });
  fs.rmSync(draft);
}

/** Replaces a user's file in one step, through any symbolic link, and keeps its permissions. */
export function replaceFile(file: string, content: string | Uint8Array): void {
  const target = fs.realpathSync(file);
  const { mode, uid, gid } = writableStatsOf(target);
  const prepare = (draft: string): void => {
    fs.chmodSync(draft, mode);
    if (process.getuid?.() === 0) fs.chownSync(draft, uid, gid);
  };
  writeAtomically(target, content, { flush: true, prepare, mayOverwrite: true });
}

/** A rename would replace even a read-only file. */
export function writableStatsOf(file: string): fs.Stats {
  const stats = fs.statSync(file);
  if ((stats.mode & 0o222) === 0) throw new Error("it is read-only");
  fs.accessSync(file, fs.constants.W_OK);
  return stats;
}
