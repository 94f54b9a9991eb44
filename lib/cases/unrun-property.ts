import { className, inheritedValue, isObject } from "../diagnostics/reflection";
import type { Site } from "../model/context";
import { errorAt } from "../model/site";

/** Without `fc.assert`, fast-check's own property is only a description, and the test would pass unchecked. */
export function refuseUnrunProperty(result: unknown, site: Site): void {
  const has = (method: string): boolean => typeof inheritedValue(result as object, method) === "function";
  if (!isObject(result) || !has("isAsync") || !has("shrink") || !className(result).endsWith("Property"))
    return;
  throw errorAt(
    site,
    "The body returned a property of fast-check's, which nothing runs, so nothing was checked. " +
      "Give its arbitraries and its check to the builder's property(), or wrap it in fc.assert().",
  );
}
