import type { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { projectJest, tryResolve } from "./project-jest";
import type { Resolver } from "./resolver";

/** What Jest knows when it picks the tests for some changed files. */
export interface SelectionRequest {
  readonly changed: readonly string[];
  /** The modules below Jest's roots. */
  readonly files: readonly string[];
  readonly resolver: Resolver;
  readonly isTest: (file: string) => boolean;
  /** The names that a file imports. Undefined if it is not among `files`. */
  readonly namesIn: (file: string) => readonly string[] | undefined;
  /** In watch mode, this starts a run, as a change to a module does. */
  readonly reportChange: ((file: string) => void) | undefined;
}

export type Select = (request: SelectionRequest) => { file: string; dependencies: string[] }[];

/** What is used of jest-resolve-dependencies' class. */
interface DependencyResolver {
  readonly _resolver?: Resolver & { readonly _moduleMap?: unknown; readonly _options?: { rootDir?: string } };
  readonly _hasteFS?: { getAllFiles(): string[]; getDependencies(file: string): string[] | null };
  readonly _snapshotResolver?: { resolveTestPath(file: string): string };
  resolveInverseModuleMap?: (
    this: DependencyResolver,
    paths: Set<string>,
    isTest: (file: string) => boolean,
    ...rest: unknown[]
  ) => unknown;
}

type HasteMap = EventEmitter & { readonly _options?: { rootDir?: string } };

/** The file maps that watch mode listens to, each with its latest event. */
const watched: Map<HasteMap, object | undefined> = new Map();

/**
 * Has another function pick the tests for `--onlyChanged` and the like, in the projects for which `selectorFor` gives one.
 * Jest's public hooks cannot do it: Jest drops a changed file that is deleted, or is no module, before it asks them.
 */
export function replaceSelection(selectorFor: (resolver: Resolver) => Select | undefined): void {
  const core = tryResolve(projectJest().fromCli, "@jest/core/package.json");
  if (!core) return;
  const fromCore = createRequire(core);
  const { prototype } = (
    fromCore("jest-resolve-dependencies") as { DependencyResolver: { prototype: DependencyResolver } }
  ).DependencyResolver;
  const jests = prototype.resolveInverseModuleMap;
  if (!jests) return;
  noteWatchedMaps((fromCore("jest-haste-map") as { default: { prototype?: HasteMap } }).default.prototype);
  prototype.resolveInverseModuleMap = function (paths, isTest, ...rest): unknown {
    const { _resolver: resolver, _hasteFS: hasteFS, _snapshotResolver: snapshots } = this;
    const select = resolver && selectorFor(resolver);
    if (!select || !hasteFS || !snapshots) return jests.call(this, paths, isTest, ...rest);
    const map = [...watched.keys()].find(({ _options }) => _options?.rootDir === resolver._options?.rootDir);
    const reportChange = (filePath: string): void => {
      const eventsQueue = [{ filePath, type: "change" }];
      if (map)
        map.emit("change", { hasteFS, moduleMap: resolver._moduleMap, ...watched.get(map), eventsQueue });
    };
    return select({
      changed: [...paths].map((file) => (file.endsWith(".snap") ? snapshots.resolveTestPath(file) : file)),
      files: hasteFS.getAllFiles(),
      resolver,
      isTest,
      namesIn: (file) => hasteFS.getDependencies(file) ?? undefined,
      reportChange: map && reportChange,
    });
  };
}

function noteWatchedMaps(maps: HasteMap | undefined): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- called with its own `this`
  const on = maps?.on;
  if (!maps || !on) return;
  maps.on = function (this: HasteMap, event, listener): HasteMap {
    if (event === "change" && !watched.has(this)) {
      watched.set(this, undefined);
      on.call(this, event, (change: object) => watched.set(this, change));
    }
    return on.call(this, event, listener);
  };
}
