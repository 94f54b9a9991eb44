import type { Config } from "@jest/types";
import path from "node:path";
import { forgettingModuleIds, type ResolveOptions, type Resolver } from "../host/internals/resolver";
import { onNewRun } from "../host/internals/runs";
import { isInstalled } from "../util/folders";
import { removeOwnFrames } from "../util/own-frames";
import { unmocked } from "../util/unmocked";
import { FoundFiles } from "./found-files";
import { Packages } from "./packages";
import { isPath, sourceNamesOf } from "./source-names";
import type { TsconfigPaths } from "./tsconfig-paths";

// A registered symbol, since a monorepo may load two copies of this package.
const EXTENDED: unique symbol = Symbol.for("minutest-jest.extended");
const DECLARATION_FILE: RegExp = /\.d(\.[^./\\]+)?\.[cm]?ts$/;

type Candidate = readonly [name: string, options: ResolveOptions | undefined];

/** Counts the runs of this process. In watch mode, a tsconfig may have changed where Jest does not watch. */
let run: number | undefined;

/** Has a project's resolver try more where it finds nothing. */
export function extendResolver(resolver: Resolver, config: Config.ProjectConfig): Resolution {
  if (run === undefined) onNewRun(() => (run = (run ?? 0) + 1));
  run ??= 0;
  if (!(EXTENDED in resolver))
    Object.defineProperty(resolver, EXTENDED, { value: new Resolution(resolver, config) });
  return Reflect.get(resolver, EXTENDED) as Resolution;
}

export class Resolution {
  packages: Packages = new Packages();
  /** Called before each test file. */
  readonly startFile: () => void;
  readonly #found: FoundFiles = new FoundFiles();
  /** By the file that asks, and not by its folder, since two files there may have different tsconfigs. */
  #foundByFallback: FoundFiles = new FoundFiles();
  readonly #fallbackFiles: Set<string> = new Set();
  readonly #inWorkspace: Set<string> = new Set();
  /** The file that last asked for a name in each folder. Jest hands only the folder to its search. */
  readonly #askers: Map<string, string> = new Map();
  #latestAsker: string | undefined;
  #paths: TsconfigPaths | undefined;
  #run: number | undefined = run;

  constructor(
    resolver: Resolver,
    private readonly config: Config.ProjectConfig,
  ) {
    this.startFile = forgettingModuleIds(resolver, (file) => this.#fallbackFiles.has(file));
    this.#addFallbacks(resolver);
    this.#rememberMappings(resolver);
  }

  /** Whether the file is in a package outside node_modules, and has been reached by that package's name. */
  isInWorkspace(file: string): boolean {
    return this.#inWorkspace.has(file);
  }

  #addFallbacks(resolver: Resolver): void {
    const find = resolver.resolveModuleFromDirIfExists.bind(resolver);
    const findAsync = resolver.resolveModuleFromDirIfExistsAsync.bind(resolver);
    const resolveAsync = resolver.resolveModuleAsync.bind(resolver);
    resolver.resolveModuleFromDirIfExists = (directory, name, options): string | null =>
      this.#found.from(directory, options).get(name) ?? this.#search(find, directory, name, options);
    resolver.resolveModuleAsync = (from, name, options): Promise<string> => {
      this.#noteAsker(from);
      return resolveAsync(from, name, options);
    };
    resolver.resolveModuleFromDirIfExistsAsync = async (directory, name, options): Promise<string | null> => {
      const from = this.#askerIn(directory);
      const own = findAsync(directory, name, options);
      if (await own.catch(() => null)) return own;
      for (const fallback of this.#fallbacksFor(from, name, options)) {
        const file = await findAsync(directory, ...fallback).catch(() => null);
        if (file && isRunnable(file, from)) return file;
      }
      return own;
    };
  }

  #search(
    find: Resolver["resolveModuleFromDirIfExists"],
    directory: string,
    name: string,
    options: ResolveOptions | undefined,
  ): string | null {
    const from = this.#askerIn(directory);
    const byFallback = this.#foundByFallback.from(from, options);
    if (byFallback.has(name)) return byFallback.get(name) as string;
    // A miss may also be thrown, as it is for a name that starts with #.
    const attempt = (...[each, how]: Candidate): { file?: string | null; error?: unknown } => {
      try {
        return { file: (find as OmitThisParameter<typeof find>)(directory, each, how) };
      } catch (error) {
        return { error };
      }
    };
    const own = attempt(name, options);
    if (own.file) return this.#keep(this.#found.from(directory, options), name, own.file);
    for (const fallback of this.#fallbacksFor(from, name, options)) {
      const { file } = attempt(...fallback);
      if (!file || !isRunnable(file, from)) continue;
      this.#fallbackFiles.add(file);
      return this.#keep(byFallback, name, file);
    }
    if ("error" in own) throw removeOwnFrames(own.error);
    return null;
  }

  #keep(found: Map<string, string>, name: string, file: string): string {
    found.set(name, file);
    if (!isPath(name) && path.isAbsolute(file) && !isInstalled(file) && this.packages.isNameOf(name, file))
      this.#inWorkspace.add(file);
    return file;
  }

  #noteAsker(from: string): void {
    if (from !== this.#latestAsker) this.#askers.set(path.dirname(from), from);
    this.#latestAsker = from;
  }

  #askerIn(directory: string): string {
    if (this.#run !== run) {
      this.#run = run;
      this.#paths = undefined;
      this.#foundByFallback = new FoundFiles();
      this.packages = new Packages();
    }
    return this.#askers.get(directory) ?? path.join(directory, "index.ts");
  }

  *#fallbacksFor(from: string, name: string, options: ResolveOptions | undefined): Generator<Candidate> {
    if (!isInstalled(from) && !options?.paths?.length) {
      for (const each of isPath(name) ? sourceNamesOf(name) : this.#aliasesOf(from, name, options))
        yield [each, options];
    }
    // A package that exports only `import`.
    if (!isPath(name) && options?.conditions?.includes("require"))
      yield [name, { ...options, conditions: [...options.conditions, "import", "module-sync"] }];
  }

  #aliasesOf(from: string, name: string, options: ResolveOptions | undefined): string[] {
    return unmocked(() => {
      this.#paths ??= new (require("./tsconfig-paths") as typeof import("./tsconfig-paths")).TsconfigPaths(
        this.config,
        this.packages,
      );
      return this.#paths.candidatesFor(from, name, options?.conditions ?? []);
    });
  }

  /** Jest runs through `moduleNameMapper` twice for each `require`, in each test file. It does so before any search. */
  #rememberMappings(resolver: Resolver): void {
    const stubOf = resolver.resolveStubModuleName.bind(resolver);
    const unmapped = new Set<string>();
    // Jest's own resolver keeps its view of the disk for the run. A team's may answer anew each time.
    const mapped = this.config.resolver ? undefined : new FoundFiles();
    resolver.resolveStubModuleName = (from, name, options): string | null => {
      this.#noteAsker(from);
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
}

/** A declaration file has no code, and a name never stands for the file that asks for it. */
function isRunnable(file: string, from: string): boolean {
  return file !== from && !DECLARATION_FILE.test(file);
}
