import type { Config } from "@jest/types";
import { HAS_VM_MODULES } from "../../../host/jest/runtime";
import { Cache, digestOf } from "../../../util/cache";
import { lazy } from "../../../util/unmocked";
import type { Conversion } from "./module-shape";

export const converter = lazy(() => require("./convert") as typeof import("./convert"));

export function converted(source: string, file: string): ReturnType<ReturnType<typeof converter>["convert"]> {
  return converter().convert(source, file, !HAS_VM_MODULES);
}

/** Through Jest's cache, so that a warm run loads no parser. Throws if the source is no ES module. */
export function conversionOf(source: string, file: string, config: Config.ProjectConfig): Conversion {
  const cache = config.cache ? Cache.open(config.cacheDirectory, "es-modules") : undefined;
  const key = digestOf(String(HAS_VM_MODULES), file, source);
  const kept = cache?.readJson<Conversion>(key);
  if (kept) return kept;
  const { conversion } = converted(source, file);
  cache?.writeJson(key, conversion);
  return conversion;
}
