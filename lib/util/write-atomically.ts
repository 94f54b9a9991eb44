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
