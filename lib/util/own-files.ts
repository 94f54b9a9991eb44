import fs from "node:fs";
import path from "node:path";

const ROOT: string = path.join(__dirname, "..", "..");

/** Whether `value` is `file` of this package, in this copy or another. A monorepo may have several installed. */
export function isCopyOf(file: string, value: unknown): boolean {
  if (value === file) return true;
  const ending = path.sep + path.relative(ROOT, file);
  if (typeof value !== "string" || !value.endsWith(ending)) return false;
  try {
    const manifest = fs.readFileSync(path.join(value.slice(0, -ending.length), "package.json"), "utf8");
    return (JSON.parse(manifest) as { name?: unknown }).name === "minutest-jest";
  } catch {
    return false;
  }
}
