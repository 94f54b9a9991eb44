import type { Config } from "@jest/types";
import { isKnownResolver, type Resolver } from "../host/jest/resolver";
import { runtimeClass } from "../host/jest/runtime";
import { replaceSelection } from "../host/jest/selection";
import { OWN_FOLDER } from "../util/stack";
import { escapeRegExp } from "../util/text";
import { codeCacheOf, startMainProcess } from "./code-cache/start";
import { extendResolver, resolutionOf } from "./loader/resolution";

// A registered symbol, since a monorepo may load two copies of this package.
const RUNTIMES: unique symbol = Symbol.for("minutest-jest.extended");

/**
 * Steps in as the main process sets up each project that has this `runtime`. That is before it loads any transformer,
 * and before `--findRelatedTests`, `--onlyChanged` and `--watch` resolve imports.
 */
export function prepareProjectsOf(runtime: string): void {
  const runtimes = runtimeClass() as ReturnType<typeof runtimeClass> & { [RUNTIMES]?: Set<string> };
  if (runtimes[RUNTIMES]) {
    runtimes[RUNTIMES].add(runtime);
    return;
  }
  const ours = (runtimes[RUNTIMES] = new Set([runtime]));
  const createHasteMap = runtimes.createHasteMap.bind(runtimes);
  runtimes.createHasteMap = (config, ...rest): unknown => {
    // Whether the run counts coverage is not known yet. The runner says so before anything is saved.
    if (ours.has(config.runtime ?? "")) startMainProcess(codeCacheOf(config, {}));
    return createHasteMap(config, ...rest);
  };
  const create = runtimes.createResolver.bind(runtimes);
  runtimes.createResolver = (config, moduleMap): Resolver => {
    const resolver = create(config, moduleMap);
    if (!ours.has(config.runtime ?? "")) return resolver;
    if (isKnownResolver(resolver)) extendResolver(resolver, config);
    ignoreOwnFiles(config);
    return resolver;
  };
  replaceSelection((resolver) => {
    const resolution = resolutionOf(resolver);
    if (!resolution) return undefined;
    const { selectTests } = require("./selection/select-tests") as typeof import("./selection/select-tests");
    return (request): ReturnType<typeof selectTests> => selectTests(request, resolution);
  });
}

/** Keeps the project's transforms from this package, whatever its `transformIgnorePatterns` are. */
function ignoreOwnFiles({ transformIgnorePatterns: patterns }: Config.ProjectConfig): void {
  if (!patterns.some((pattern) => new RegExp(pattern).test(__filename)))
    patterns.push(`^${escapeRegExp(OWN_FOLDER)}`);
}
