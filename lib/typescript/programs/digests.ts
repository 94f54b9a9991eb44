import { createHash } from "node:crypto";

export function digestOf(...parts: readonly (string | Uint8Array)[]): string {
  return parts.reduce((hash, part) => hash.update(part).update("\0"), createHash("sha1")).digest("hex");
}

/** A file's text as Jest hands it over, which is without a `#!` line. The compiler's has no byte-order mark. */
export function textDigestOf(text: string): string {
  return digestOf(text.replace(/^\uFEFF?(#!.*)?/, ""));
}
