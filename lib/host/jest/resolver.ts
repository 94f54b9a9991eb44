import type { TransformOptions } from "@jest/transform";
import type { Config } from "@jest/types";
import path from "node:path";
import { projectJest } from "./project-jest";

export interface ResolveOptions {
  readonly conditions?: readonly string[] | undefined;
  readonly paths?: readonly string[] | undefined;
}

type Find<Result> = (this: Resolver, directory: string, name: string, options?: ResolveOptions) => Result;

/** What is used of jest-resolve's resolver. There is one for each project in each process. */
export interface Resolver {
  resolveModuleFromDirIfExists: Find<string | null>;
  resolveModuleFromDirIfExistsAsync: Find<Promise<string | null>>;
  resolveModule(from: string, name: string, options?: ResolveOptions): string;
  resolveModuleAsync(from: string, name: string, options?: ResolveOptions): Promise<string>;
  resolveStubModuleName(from: string, name: string, options?: ResolveOptions): string | null;
  getMockModule(from: string, name: string, options?: ResolveOptions): string | null;
  isCoreModule(name: string): boolean;
}

export function isKnownResolver(resolver: Resolver): boolean {
  const methods = [
    "resolveModuleFromDirIfExists",
    "resolveModuleFromDirIfExistsAsync",
    "resolveModule",
    "resolveModuleAsync",
    "resolveStubModuleName",
    "getMockModule",
    "isCoreModule",
  ];
  return methods.every((name) => typeof Reflect.get(resolver, name) === "function");
}

/** jest-resolve's class. */
export function resolverClass(): { clearDefaultResolverCache(): void } {
  return (projectJest().fromConfig("jest-resolve") as { default: ReturnType<typeof resolverClass> }).default;
}

/**
 * Jest 29.7 and 30.0 keep each module's ID from one test file to the next, whatever virtual mocks those have. Returns a
 * function that forgets the IDs of the files that `isForgotten` picks.
 */
export function trackModuleIds(resolver: Resolver, isForgotten: (file: string) => boolean): () => void {
  const ids = (resolver as { _moduleIDCache?: Map<string, string> })._moduleIDCache;
  if (!(ids instanceof Map)) return () => undefined;
  const keys: string[] = [];
  ids.set = (key, id): typeof ids => {
    if (id.split(path.delimiter).some(isForgotten)) keys.push(key);
    return Map.prototype.set.call(ids, key, id) as typeof ids;
  };
  return () => keys.splice(0).forEach((key) => ids.delete(key));
}

interface ScriptTransformer {
  readonly _cache?: { readonly transformedFiles?: Map<unknown, unknown> };
}

/** In watch mode, one process may serve many runs. Jest announces none, but each starts with this call. */
export function onNewRun(listener: () => void): void {
  const resolver = resolverClass();
  const clear = resolver.clearDefaultResolverCache.bind(resolver);
  resolver.clearDefaultResolverCache = (): void => {
    clear();
    listener();
  };
}

/** Empties the transforms that Jest holds in memory for a project. */
export function forgetTransforms(config: Config.ProjectConfig): void {
  const { createScriptTransformer } = projectJest(config.rootDir).fromRunner("@jest/transform") as {
    createScriptTransformer: (config: unknown) => Promise<ScriptTransformer>;
  };
  void createScriptTransformer(config).then(({ _cache }) => _cache?.transformedFiles?.clear());
}

/** Jest reads the test file before any other, so this is the test file if the transformer serves one. */
export function firstFileRead({ cacheFS }: Pick<TransformOptions, "cacheFS">): string | undefined {
  const [first] = cacheFS.keys();
  return first;
}
