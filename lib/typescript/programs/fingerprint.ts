import { closeSync, fstatSync, openSync, readFileSync } from "node:fs";
import { digestOf, textDigestOf } from "./digests";
import { stillHold, type Observation } from "./observations";

export interface Fingerprint {
  /** Changes with anything that the compiler read. Undefined if a file was being changed at that very time. */
  readonly whole: string | undefined;
  readonly byFile: ReadonlyMap<string, string>;
}

/** `readSince` is when the compiler began to read `files`. */
export function fingerprintOf(
  files: readonly string[],
  lookups: readonly Observation[],
  settings: string,
  readSince: number,
): Fingerprint {
  const byFile = new Map<string, string>();
  let isSettled = stillHold(lookups);
  for (const file of files) {
    try {
      const descriptor = openSync(file, "r");
      try {
        byFile.set(file, textDigestOf(readFileSync(descriptor, "utf8")));
        const { ctimeMs } = fstatSync(descriptor);
        // Some file systems keep only whole seconds, or every second one.
        isSettled &&= ctimeMs < readSince - (ctimeMs % 1000 === 0 ? 2000 : 20);
      } finally {
        closeSync(descriptor);
      }
    } catch {
      isSettled = false;
    }
  }
  // Where the compiler only asked whether a file exists, the answer shows in `files`.
  const seen = lookups
    .filter(([question]) => question === "text" || question === "target")
    .map(String)
    .sort();
  return { whole: isSettled ? digestOf(settings, JSON.stringify([[...byFile], seen])) : undefined, byFile };
}

/** Whether the program has `file`, and that has on disk the text that Jest has. */
export function holds({ byFile }: Fingerprint, file: string, text: string): boolean {
  return byFile.get(file) === textDigestOf(text);
}
