import { isUtf8 } from "node:buffer";
import fs from "node:fs";
import path from "node:path";
import { foldersFrom } from "../../util/folders";
import { writeUserFile } from "../../util/user-files";

const LARGEST_FILE: number = 5 * 2 ** 20;

/** The file's text, with any byte-order mark. */
export function readSource(file: string): string {
  const stats = fs.statSync(file);
  if (!stats.isFile()) throw new Error("it is not a regular file");
  if (stats.size > LARGEST_FILE)
    throw new Error("it is over the limit of 5 MB. Split it, or convert it by hand");
  const bytes = fs.readFileSync(file);
  // UTF-16 without a byte-order mark can be valid UTF-8, but has a NUL among its first characters.
  if (!isUtf8(bytes) || bytes.subarray(0, 2).includes(0))
    throw new Error("it is not UTF-8. Save it as UTF-8 first");
  if (bytes.includes("\r") && !bytes.includes("\n"))
    throw new Error("its lines end in CR alone. Save it with LF or CRLF first");
  return bytes.toString("utf8");
}

/** Writes the file if it still holds `before`. */
export function writeSource(file: string, text: string, before: string | undefined): void {
  try {
    writeUserFile(file, text, before);
  } catch (error) {
    throw new Error(`it cannot be written, and was left as it is: ${(error as Error).message}`, {
      cause: error,
    });
  }
}

const manifests: Map<string, readonly string[]> = new Map();

/** The text of each package.json in or above `directory`, nearest first. */
export function manifestsAbove(directory: string): readonly string[] {
  let found = manifests.get(directory);
  if (!found) {
    found = [...foldersFrom(directory)]
      .map((folder) => path.join(folder, "package.json"))
      .filter((manifest) => fs.existsSync(manifest))
      .map((manifest) => fs.readFileSync(manifest, "utf8"));
    manifests.set(directory, found);
  }
  return found;
}

export function isInModulePackage(directory: string): boolean {
  return /"type"\s*:\s*"module"/.test(manifestsAbove(directory)[0] ?? "");
}
