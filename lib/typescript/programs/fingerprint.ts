import { createHash } from "node:crypto";
import { closeSync, existsSync, fstatSync, openSync, readFileSync, realpathSync } from "node:fs";
import type { Lookups } from "./compiler-process";

export function digestOf(...parts: readonly (string | Uint8Array)[]): string {
  return parts.reduce((hash, part) => hash.update(part).update("\0"), createHash("sha1")).digest("hex");
}

/** A file's text as Jest hands it over, which is without a `#!` line. The compiler's has no byte-order mark. */
export function textDigestOf(text: string): string {
  return digestOf(text.replace(/^\uFEFF?(#!.*)?/, ""));
}

export interface Fingerprint {
  /** Changes with anything that the compiler read. Undefined if a file was being changed at that very time. */
  readonly whole: string | undefined;
  readonly byFile: ReadonlyMap<string, string>;
}

/** `readSince` is when the compiler began to read `files`. */
export function fingerprintOf(
  files: readonly string[],
  lookups: Lookups,
  settings: string,
  readSince: number,
): Fingerprint {
  const byFile = new Map<string, string>();
  let isSettled = true;
  for (const file of [...files, ...[...lookups.manifests].sort()]) {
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
      // The compiler may try to read a manifest that is not there.
      isSettled &&= lookups.manifests.has(file);
    }
  }
  const links = [...lookups.followed]
    .sort()
    .map((file) => [file, existsSync(file) && realpathSync.native(file)]);
  return { whole: isSettled ? digestOf(settings, JSON.stringify([[...byFile], links])) : undefined, byFile };
}
