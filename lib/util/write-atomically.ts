import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

const IN_USE: readonly string[] = ["EPERM", "EACCES", "EBUSY"];
const PAUSES_MS: readonly number[] = [10, 20, 40, 80, 150, 300, 400];

/**
 * Writes a draft beside `file` and renames it, so that no reader and no crash ever finds half of it.
 * `prepare` is given the draft just before it takes the file's place.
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
    putInPlace(draft, file);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    throw error;
  }
}

/** Windows does not rename over a file that another process has open, such as a watcher or a virus scanner. */
function putInPlace(draft: string, file: string): void {
  for (const pause of PAUSES_MS) {
    try {
      return fs.renameSync(draft, file);
    } catch (error) {
      if (process.platform !== "win32" || !IN_USE.includes((error as NodeJS.ErrnoException).code ?? ""))
        throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  fs.renameSync(draft, file);
}
