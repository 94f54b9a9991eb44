import type { Config } from "@jest/types";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { HAS_VM_MODULES } from "../../host/internals/runtime";
import { writeAtomically } from "../../util/write-atomically";
import type { Conversion } from "./module-shape";

/** Changes whenever this folder would make other code of the same source. */
const OUTPUT_VERSION: string = "3";

const madeFolders: Set<string> = new Set();

export function converted(source: string, file: string): ReturnType<(typeof import("./convert"))["convert"]> {
  return (require("./convert") as typeof import("./convert")).convert(source, file, !HAS_VM_MODULES);
}

export function cacheFileFor(
  { cacheDirectory }: Config.ProjectConfig,
  extension: string,
  ...inputs: string[]
): string {
  const key = createHash("sha1")
    .update([OUTPUT_VERSION, HAS_VM_MODULES, ...inputs].join("\0"))
    .digest("hex");
  return path.join(cacheDirectory, "minutest-jest", "es-modules", key + extension);
}

/** Returns whether it could. A cache that cannot be written costs only time. */
export function writeToCache(file: string, text: string): boolean {
  try {
    if (!madeFolders.has(path.dirname(file))) mkdirSync(path.dirname(file), { recursive: true });
    madeFolders.add(path.dirname(file));
    writeAtomically(file, text);
    return true;
  } catch {
    madeFolders.clear();
    return false;
  }
}

/** Through Jest's cache, so that a warm run loads no parser. Throws if the source is no ES module. */
export function conversionOf(source: string, file: string, config: Config.ProjectConfig): Conversion {
  if (!config.cache) return converted(source, file).conversion;
  const entry = cacheFileFor(config, ".json", file, source);
  try {
    const kept = JSON.parse(readFileSync(entry, "utf8")) as Conversion;
    if (typeof kept.body === "string") return kept;
  } catch {
    // It is missing or damaged.
  }
  const { conversion } = converted(source, file);
  writeToCache(entry, JSON.stringify(conversion));
  return conversion;
}
