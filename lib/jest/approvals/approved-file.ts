import fs from "node:fs";
import path from "node:path";
import { replaceFile, writeAtomically } from "../../util/write-atomically";

/** What `approve` adds to the name of a sample. */
export const APPROVED_ENDING: RegExp = /\.approved(\.[^/\\]*)?$/;

/** Undefined if there is no such file. */
export function readApproved(file: string): Buffer | undefined {
  try {
    return fs.readFileSync(file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw error;
  }
}

export function writeApproved(file: string, bytes: Buffer): void {
  const stats = fs.lstatSync(file, { throwIfNoEntry: false });
  if (stats && fs.existsSync(file)) return replaceFile(file, bytes);
  // A link whose target is missing stays a link.
  if (stats)
    return writeApproved(path.resolve(fs.realpathSync(path.dirname(file)), fs.readlinkSync(file)), bytes);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  writeAtomically(file, bytes);
}
