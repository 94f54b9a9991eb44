import { isUtf8 } from "node:buffer";
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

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
  return bytes.toString("utf8");
}

/** Replaces the file in one step, keeping its permissions and any link to it. */
export function writeAtomically(file: string, text: string): void {
  const target = fs.realpathSync(file);
  const { mode, uid, gid } = fs.statSync(target);
  const draft = path.join(path.dirname(target), `.minutest-${randomUUID()}.tmp`);
  try {
    // A rename would replace even a read-only file.
    if ((mode & 0o222) === 0) throw new Error("it is read-only");
    fs.accessSync(target, fs.constants.W_OK);
    fs.writeFileSync(draft, text, { flush: true });
    fs.chmodSync(draft, mode);
    if (process.getuid?.() === 0) fs.chownSync(draft, uid, gid);
    fs.renameSync(draft, target);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    throw new Error(`it cannot be written: ${(error as Error).message}`, { cause: error });
  }
}

const packageTypes: Map<string, boolean> = new Map();

/** Whether the nearest package.json says `"type": "module"`. */
export function isInModulePackage(directory: string): boolean {
  let isModule = packageTypes.get(directory);
  if (isModule === undefined) {
    const manifest = path.join(directory, "package.json");
    const parent = path.dirname(directory);
    isModule = fs.existsSync(manifest)
      ? /"type"\s*:\s*"module"/.test(fs.readFileSync(manifest, "utf8"))
      : parent !== directory && isInModulePackage(parent);
    packageTypes.set(directory, isModule);
  }
  return isModule;
}
