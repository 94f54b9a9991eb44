import { createHash } from "node:crypto";
import { closeSync, existsSync, fstatSync, openSync, readFileSync } from "node:fs";
import { foldersAbove } from "./tsconfigs";

export function digestOf(...parts: readonly (string | Uint8Array)[]): string {
  return parts.reduce((hash, part) => hash.update(part).update("\0"), createHash("sha1")).digest("hex");
}

export interface Fingerprint {
  /** Changes with anything that the compiler read. Undefined if a file was being changed at that very time. */
  readonly whole: string | undefined;
  readonly byFile: ReadonlyMap<string, string>;
}

/** `readSince` is when the compiler began to read `files`. */
export function fingerprintOf(files: readonly string[], settings: string, readSince: number): Fingerprint {
  const folders = new Set<string>();
  for (const file of files) {
    for (const folder of foldersAbove(file)) if (folders.size === folders.add(folder).size) break;
  }
  const manifests = [...folders].map((folder) => `${folder}/package.json`).filter((file) => existsSync(file));
  const byFile = new Map<string, string>();
  let isSettled = true;
  for (const file of [...files, ...manifests]) {
    try {
      const descriptor = openSync(file, "r");
      try {
        byFile.set(file, digestOf(readFileSync(descriptor)));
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
  return { whole: isSettled ? digestOf(settings, JSON.stringify([...byFile])) : undefined, byFile };
}
