import type { Config } from "@jest/types";
import path from "node:path";
import { isKnownResolver, type ResolveOptions, type Resolver } from "../host/internals/resolver";
import { runtimeClass } from "../host/internals/runtime";
import { removeOwnFrames } from "../util/own-frames";
import { unmocked } from "../util/unmocked";
import { FoundFiles } from "./found-files";
import { isInstalled } from "./installed-files";
import { sourceNamesOf } from "./source-names";
import type { TsconfigPaths } from "./tsconfig-paths";

// A registered symbol, since a monorepo may load two copies of this package.
const EXTENDED: unique symbol = Symbol.for("minutest-jest.extended");

type Candidate = readonly [name: string, options: ResolveOptions | undefined];

/** Has a project's resolver try more where it finds nothing. */
export function extendResolver(resolver: Resolver, config: Config.ProjectConfig): void {
  if (EXTENDED in resolver) return;
  Object.defineProperty(resolver, EXTENDED, { value: true });
  addFallbacks(resolver, config);
  rememberMappings(resolver, config);
}

/** `--findRelatedTests`, `--onlyChanged` and `--watch` resolve imports in the main process, before any loader is made. */
export function extendResolversOf(runtime: string): void {
  const runtimes = runtimeClass() as ReturnType<typeof runtimeClass> & { [EXTENDED]?: Set<string> };
  if (runtimes[EXTENDED]) {
    runtimes[EXTENDED].add(runtime);
    return;
  }
  const ours = (runtimes[EXTENDED] = new Set([runtime]));
  const create = runtimes.createResolver.bind(runtimes);
  runtimes.createResolver = (config, moduleMap): Resolver => {
    const resolver = create(config, moduleMap);
    if (ours.has(config.runtime ?? "") && isKnownResolver(resolver)) extendResolver(resolver, config);
    return resolver;
  };
}

function addFallbacks(resolver: Resolver, config: Config.ProjectConfig): void {
  let paths: TsconfigPaths | undefined;
  const aliasesOf = (directory: string, name: string): string[] =>
    unmocked(() => {
      paths ??= new (require("./tsconfig-paths") as typeof import("./tsconfig-paths")).TsconfigPaths(config);
      return paths.candidatesFor(directory, name);
    });

  function* fallbacksFor(
    directory: string,
    name: string,
    options: ResolveOptions | undefined,
  ): Generator<Candidate> {
    const isPath = /^\.\.?($|[/\\])/.test(name) || path.isAbsolute(name);
    if (!isInstalled(directory + path.sep) && !options?.paths?.length) {
      if (isPath) for (const source of sourceNamesOf(name)) yield [source, options];
      else
        for (const alias of aliasesOf(directory, name))
          for (const each of [alias, ...sourceNamesOf(alias)]) yield [each, options];
    }
    // A package that exports only `import`.
    if (!isPath && options?.conditions?.includes("require"))
      yield [name, { ...options, conditions: [...options.conditions, "import", "module-sync"] }];
  }

  const find = resolver.resolveModuleFromDirIfExists.bind(resolver);
  const findAsync = resolver.resolveModuleFromDirIfExistsAsync.bind(resolver);
  const found = new FoundFiles();

  // A miss may also be thrown, as it is for a name that starts with #.
  const search = (directory: string, name: string, options: ResolveOptions | undefined): string | null => {
    let miss: { error: unknown } | undefined;
    const attempt = (...[each, how]: Candidate): string | null => {
      try {
        return find(directory, each, how);
      } catch (error) {
        miss ??= { error };
        return null;
      }
    };
    const own = attempt(name, options);
    if (own) return own;
    const ownMiss = miss;
    for (const fallback of fallbacksFor(directory, name, options)) {
      const file = attempt(...fallback);
      if (file) return file;
    }
    if (ownMiss) throw removeOwnFrames(ownMiss.error);
    return null;
  };
  resolver.resolveModuleFromDirIfExists = (directory, name, options): string | null => {
    const known = found.from(directory, options);
    const file = known.get(name) ?? search(directory, name, options);
    if (file) known.set(name, file);
    return file;
  };
  resolver.resolveModuleFromDirIfExistsAsync = async (directory, name, options): Promise<string | null> => {
    const own = findAsync(directory, name, options);
    if (await own.catch(() => null)) return own;
    for (const fallback of fallbacksFor(directory, name, options)) {
      const file = await findAsync(directory, ...fallback).catch(() => null);
      if (file) return file;
    }
    return own;
  };
}

/** Jest runs through `moduleNameMapper` twice for each `require`, in each test file. */
function rememberMappings(resolver: Resolver, config: Config.ProjectConfig): void {
  const stubOf = resolver.resolveStubModuleName.bind(resolver);
  const unmapped = new Set<string>();
  // Jest's own resolver keeps its view of the disk for the run. A team's may answer anew each time.
  const mapped = config.resolver ? undefined : new FoundFiles();
  resolver.resolveStubModuleName = (from, name, options): string | null => {
    if (unmapped.has(name)) return null;
    const known = mapped?.from(path.dirname(from), options);
    const file = known?.get(name);
    if (file) return file;
    try {
      // It is null only if no pattern matches the name, wherever that comes from.
      const stub = stubOf(from, name, options);
      if (stub === null) unmapped.add(name);
      else known?.set(name, stub);
      return stub;
    } catch (error) {
      throw removeOwnFrames(error);
    }
  };
}
