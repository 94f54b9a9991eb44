import type { Config } from "@jest/types";
import path from "node:path";
import { onNewRun, trackModuleIds, type ResolveOptions, type Resolver } from "../../host/jest/resolver";
import { DECLARATION_FILE, isInstalled } from "../../util/paths";
import { removeOwnFrames } from "../../util/stack";
import { unmocked } from "../../util/unmocked";
import { Packages } from "./packages";
import { isPath, sourceNamesOf, TsconfigPaths, type Aliases } from "./tsconfig-paths";

// A registered symbol, since a monorepo may load two copies of this package.
const EXTENDED: unique symbol = Symbol.for("minutest-jest.extended");

/** A name to look for. `isAsWritten` marks the search that Jest would have made. */
interface Candidate {
  readonly name: string;
  readonly options: ResolveOptions | undefined;
  readonly isAsWritten?: boolean;
}

/** Counts the runs of this process. In watch mode, a tsconfig may have changed where Jest does not watch. */
let run: number | undefined;

/** Has a project's resolver follow its tsconfig, and find packages that can only be imported. */
export function extendResolver(resolver: Resolver, config: Config.ProjectConfig): Resolution {
  if (run === undefined) onNewRun(() => (run = (run ?? 0) + 1));
  run ??= 0;
  if (!(EXTENDED in resolver))
    Object.defineProperty(resolver, EXTENDED, { value: new Resolution(resolver, config) });
  return resolutionOf(resolver) as Resolution;
}

/** Undefined for a project that does not use the loader. */
export function resolutionOf(resolver: Resolver): Resolution | undefined {
  return Reflect.get(resolver, EXTENDED) as Resolution | undefined;
}

export class Resolution {
  packages = new Packages();
  /** Called before each test file. */
  readonly startFile: () => void;
  /** The names of Node's modules that some tsconfig's `paths` give to a file of the project's. */
  readonly aliasedBuiltins: Set<string> = new Set();
  readonly #foundByFolder = new FoundFiles();
  /** Two files in one folder may have different tsconfigs. */
  #foundByAsker = new FoundFiles();
  readonly #filesJestLacks: Set<string> = new Set();
  readonly #inWorkspace: Set<string> = new Set();
  /** For each file, the paths that its imports have been resolved to. */
  readonly #resolvedPaths: Map<string, Set<string>> = new Map();
  /** The file that last asked for a name in each folder. Jest hands only the folder to its search. */
  readonly #askers: Map<string, string> = new Map();
  #latestAsker: string | undefined;
  #paths: TsconfigPaths | undefined;
  #run: number | undefined = run;

  constructor(
    private readonly resolver: Resolver,
    readonly config: Config.ProjectConfig,
  ) {
    this.startFile = trackModuleIds(resolver, (file) => this.#filesJestLacks.has(file));
    this.#extendSearch(resolver);
    this.#rememberMappings(resolver);
  }

  /** Whether the file is in a package outside node_modules, and has been reached by that package's name. */
  isInWorkspace(file: string): boolean {
    return this.#inWorkspace.has(file);
  }

  /** Call it before a file of the project's asks for anything. Jest tells Node's modules by their names alone. */
  noteBuiltinsAliasedIn(file: string): void {
    for (const name of unmocked(() => this.#tsconfigPaths().builtinsAliasedIn(file)))
      if (this.resolver.isCoreModule(name)) this.aliasedBuiltins.add(name);
  }

  /** Keeps `moduleNameMapper` from a path that `from` did not write, but that one of its names has been resolved to. */
  noteResolved(from: string, file: string): void {
    const files = this.#resolvedPaths.get(from) ?? new Set<string>();
    this.#resolvedPaths.set(from, files.add(file));
  }

  /** The files that a name which is no path may stand for, whether they exist or not. */
  aliasesOf(from: string, name: string, options: ResolveOptions | undefined): Aliases {
    return unmocked(() => this.#tsconfigPaths().aliasesOf(from, name, options?.conditions ?? []));
  }

  #extendSearch(resolver: Resolver): void {
    const find = resolver.resolveModuleFromDirIfExists.bind(resolver);
    const findAsync = resolver.resolveModuleFromDirIfExistsAsync.bind(resolver);
    const resolveAsync = resolver.resolveModuleAsync.bind(resolver);
    const isCoreModule = resolver.isCoreModule.bind(resolver);
    resolver.isCoreModule = (name): boolean => isCoreModule(name) && !this.aliasedBuiltins.has(name);
    resolver.resolveModuleFromDirIfExists = (directory, name, options): string | null =>
      this.#foundByFolder.from(directory, options).get(name) ?? this.#search(find, directory, name, options);
    resolver.resolveModuleAsync = (from, name, options): Promise<string> => {
      this.#noteAsker(from);
      return resolveAsync(from, name, options);
    };
    resolver.resolveModuleFromDirIfExistsAsync = async (directory, name, options): Promise<string | null> => {
      const from = this.#askerIn(directory);
      let asWritten: Promise<string | null> | null = null;
      for (const candidate of this.#candidatesFor(from, name, options)) {
        if (candidate.isAsWritten && this.aliasedBuiltins.has(name)) return `node:${name}`;
        const search = findAsync(directory, candidate.name, candidate.options);
        if (candidate.isAsWritten) asWritten = search;
        const file = await search.catch(() => null);
        if (file && (candidate.isAsWritten || isRunnable(file, from))) return file;
      }
      return asWritten;
    };
  }

  #search(
    find: OmitThisParameter<Resolver["resolveModuleFromDirIfExists"]>,
    directory: string,
    name: string,
    options: ResolveOptions | undefined,
  ): string | null {
    const from = this.#askerIn(directory);
    const byAsker = this.#foundByAsker.from(from, options);
    if (byAsker.has(name)) return byAsker.get(name) as string;
    let failure: { error: unknown } | undefined;
    for (const { isAsWritten, ...candidate } of this.#candidatesFor(from, name, options)) {
      if (isAsWritten && this.aliasedBuiltins.has(name)) return `node:${name}`;
      let file: string | null = null;
      try {
        file = find(directory, candidate.name, candidate.options);
      } catch (error) {
        // A miss may also be thrown, as it is for a name that starts with #.
        if (isAsWritten) failure = { error };
      }
      if (!file || !(isAsWritten || isRunnable(file, from))) continue;
      if (!isAsWritten) this.#filesJestLacks.add(file);
      const holdsForFolder = isAsWritten && (isPath(name) || isInstalled(from));
      (holdsForFolder ? this.#foundByFolder.from(directory, options) : byAsker).set(name, file);
      if (!isPath(name) && path.isAbsolute(file) && !isInstalled(file) && this.packages.isNameOf(name, file))
        this.#inWorkspace.add(file);
      return file;
    }
    if (failure) throw removeOwnFrames(failure.error);
    return null;
  }

  *#candidatesFor(from: string, name: string, options: ResolveOptions | undefined): Generator<Candidate> {
    const isProjects = !isInstalled(from) && !options?.paths?.length;
    const aliases = isProjects && !isPath(name) ? this.aliasesOf(from, name, options) : undefined;
    for (const each of aliases?.beforePackages ?? []) yield { name: each, options };
    yield { name, options, isAsWritten: true };
    if (isProjects)
      for (const each of aliases?.afterPackages ?? sourceNamesOf(name)) yield { name: each, options };
    // A package that exports only `import`.
    if (!isPath(name) && options?.conditions?.includes("require"))
      yield { name, options: { ...options, conditions: [...options.conditions, "import", "module-sync"] } };
  }

  #noteAsker(from: string): void {
    if (from !== this.#latestAsker) this.#askers.set(path.dirname(from), from);
    this.#latestAsker = from;
  }

  #askerIn(directory: string): string {
    this.#forgetEarlierRun();
    return this.#askers.get(directory) ?? path.join(directory, "index.ts");
  }

  #tsconfigPaths(): TsconfigPaths {
    this.#forgetEarlierRun();
    return (this.#paths ??= new TsconfigPaths(this.config, this.packages));
  }

  #forgetEarlierRun(): void {
    if (this.#run === run) return;
    this.#run = run;
    this.#paths = undefined;
    this.#foundByAsker = new FoundFiles();
    this.packages = new Packages();
  }

  /** Jest runs through `moduleNameMapper` twice for each `require`, in each test file. It does so before any search. */
  #rememberMappings(resolver: Resolver): void {
    const stubOf = resolver.resolveStubModuleName.bind(resolver);
    const unmapped = new Set<string>();
    // Jest's own resolver keeps its view of the disk for the run. A team's may answer anew each time.
    const mapped = this.config.resolver ? undefined : new FoundFiles();
    resolver.resolveStubModuleName = (from, name, options): string | null => {
      this.#noteAsker(from);
      if (unmapped.has(name) || this.#resolvedPaths.get(from)?.has(name)) return null;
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

type ByDirectory = Map<string, Map<string, string>>;

/** What a resolver has found. Jest keeps that for as long, but under a key that is slow to make. */
export class FoundFiles {
  readonly #byText: Map<string, ByDirectory> = new Map();
  readonly #byConditions: WeakMap<object, ByDirectory> = new WeakMap();

  /** The files, by name. */
  from(directory: string, options: ResolveOptions | undefined): Map<string, string> {
    const conditions = options?.paths ? undefined : options?.conditions;
    let known = conditions && this.#byConditions.get(conditions);
    if (!known) {
      known = entryOf(this.#byText, JSON.stringify([options?.conditions, options?.paths]));
      if (conditions) this.#byConditions.set(conditions, known);
    }
    return entryOf(known, directory);
  }
}

function entryOf<Value>(maps: Map<string, Map<string, Value>>, key: string): Map<string, Value> {
  let map = maps.get(key);
  if (!map) maps.set(key, (map = new Map<string, Value>()));
  return map;
}
