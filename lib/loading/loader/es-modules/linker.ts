import type { JestEnvironment } from "@jest/environment";
import type { Config } from "@jest/types";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type { ResolveOptions, Resolver } from "../../../host/jest/resolver";
import type { Runtime, RuntimeHooks } from "../../../host/jest/runtime";
import { markerError } from "../../../util/errors";
import { isInstalled } from "../../../util/paths";
import { unmocked } from "../../../util/unmocked";
import type { Resolution } from "../resolution";
import { isPath } from "../tsconfig-paths";
import { DualPackages } from "./dual-packages";
import { ModuleRecord, type Dependency, type ModuleSource } from "./module-record";
import type { ModuleRequest } from "./module-shape";
import { isMarked, Namespaces } from "./namespaces";
import { adoptNative, offerToNative } from "./native-modules";
import { assetError, readDataUrl, readSpecifier } from "./specifiers";

/** One test file's loader, and what it loads with. */
export interface LinkerHost {
  readonly runtime: Runtime;
  readonly hooks: RuntimeHooks;
  /** With `importsNatively`, Node itself imports what cannot be converted. */
  readonly config: Config.ProjectConfig & { readonly importsNatively?: boolean };
  readonly environment: JestEnvironment;
  readonly resolver: Resolver;
  readonly resolution: Resolution;
}

interface Compiler {
  /** Whether the project's transform has turned that ES module into CommonJS. */
  wasCompiled(file: string): boolean;
  sourceOf(text: string, importer: string): ModuleSource;
}

/** An ES module's place in Jest's registry. */
interface Registered {
  record: ModuleRecord;
  /** What a module that was built for bundlers has assigned to `module.exports`. */
  assigned?: { readonly value: unknown };
  /** The further instances that a query makes, as in `./state.js?v=2`. */
  bySuffix?: Map<string, Registered>;
}

type Importer = Pick<ModuleSource, "file" | "isForNode">;

/** Stops Jest from running a CommonJS module that the linker is only looking at. */
export const NOT_AN_ES_MODULE: Error = markerError("This module is CommonJS, and runs when its turn comes.");

/** Does at run time what Node does for an ES module, through Jest's registry and mocks. */
export class Linker {
  /** Set while Jest is asked for a module that must not run yet. */
  #probe: { found?: Registered } | undefined;
  readonly #importing: ResolveOptions;
  readonly #requiring: ResolveOptions;
  readonly #namespaces: Namespaces;
  readonly #dual: DualPackages;
  readonly #imported: Set<string> = new Set();
  readonly #dataModules: Map<string, Dependency> = new Map();

  constructor(
    private readonly host: LinkerHost,
    private readonly compiler: Compiler,
  ) {
    const conditions = host.environment.exportConditions?.() ?? [];
    this.#importing = { conditions: ["import", "module-sync", "default", ...conditions] };
    this.#requiring = { conditions: host.hooks.conditions };
    this.#namespaces = new Namespaces({ Object: host.environment.global.Object });
    this.#dual = new DualPackages(host.runtime, this.#namespaces);
  }

  get isProbing(): boolean {
    return this.#probe !== undefined;
  }

  wasImported(file: string): boolean {
    return this.#imported.has(file);
  }

  /**
   * What Jest runs for an ES module. The module itself runs when its exports are read, which is after Jest's own `try`,
   * where an error of the module's could be taken for a fault in its syntax.
   */
  register(module: { exports: unknown }, source: ModuleSource): void {
    const native = adoptNative(this.host, source.file, this.#namespaces);
    if (native) {
      module.exports = native;
      return;
    }
    const registered: Registered = { record: this.#instantiate(source, "") };
    const get = (): unknown => {
      // As in Jest, a module that threw is tried again when it is next asked for.
      if (registered.record.failure) registered.record = this.#instantiate(source, "");
      if (this.#probe) return (this.#probe.found = registered);
      const { namespace, hasFinished } = this.#run(registered.record);
      if (registered.assigned) return registered.assigned.value;
      if (!hasFinished) return this.#namespaces.unfinished(namespace);
      return "module.exports" in namespace ? namespace["module.exports"] : namespace;
    };
    const set = (value: unknown): void => {
      registered.assigned = { value };
    };
    Object.defineProperty(module, "exports", { get, set, enumerable: true, configurable: true });
  }

  /** What `import()` resolves to. */
  import(from: string, specifier: string): object {
    const dependency = this.#find({ file: from, isForNode: true }, { specifier, names: [] }, new Map());
    if (dependency.record) this.#run(dependency.record);
    return dependency.load();
  }

  /** The file that `import` would choose. */
  fileOf(from: string, specifier: string): string | undefined {
    for (const name of readSpecifier(specifier).names) {
      const file = this.#resolve(from, name, this.#importing);
      if (file) return file;
    }
    return undefined;
  }

  #run(root: ModuleRecord): ModuleRecord {
    if (root.hasStarted) return root;
    const probed = new Map<string, Registered | undefined>();
    root.run(({ source }) => source.shape.requests.map((request) => this.#find(source, request, probed)));
    offerToNative(this.host, root);
    return root;
  }

  #instantiate(source: ModuleSource, suffix: string): ModuleRecord {
    let meta: object | undefined;
    return new ModuleRecord(
      source,
      this.#namespaces.create(source.isForNode),
      () => (meta ??= unmocked(() => this.#metaOf(source.file, suffix))),
    );
  }

  /** `probed` spares Jest's registry the same question from each of a graph's modules. */
  #find(importer: Importer, request: ModuleRequest, probed: Map<string, Registered | undefined>): Dependency {
    const { resolver } = this.host;
    const from = importer.file;
    const { specifier } = request;
    if (specifier.startsWith("data:")) return this.#dataModule(from, specifier);
    const {
      names: [name],
      suffix,
    } = readSpecifier(specifier);
    // Jest answers these by name. What it cannot find may be a virtual mock, and if not, its own error follows.
    const file =
      resolver.isCoreModule(name) || name === "@jest/globals" ? undefined : this.fileOf(from, specifier);
    if (file) {
      this.#imported.add(file);
      if (file !== name) this.host.resolution.noteResolved(from, file);
    }
    const byName = (): object => this.#namespaces.of(this.#require(importer, name, file), isMarked);
    const isMocked = (): boolean => {
      // Jest 29 also gives the file that moduleNameMapper names.
      const manualMock = resolver.getMockModule(from, name, this.#requiring);
      return this.host.hooks.isMocked(from, name) || (manualMock !== null && manualMock !== file);
    };
    if (!file || (!(isPath(name) && probed.has(file)) && isMocked()))
      return { record: undefined, load: byName };
    const byFile = (): object =>
      this.#namespaces.of(
        this.#require(importer, file, file),
        (exported) => isMarked(exported) && (!importer.isForNode || this.compiler.wasCompiled(file)),
      );
    const isPackage = !isPath(name) && !name.startsWith("#");
    if (isPackage && (this.#resolve(from, name, this.#requiring) ?? file) !== file) {
      this.#dual.note(request);
      return { record: undefined, load: () => this.#dual.requireBuild(from, request) ?? byFile() };
    }
    if (!probed.has(file)) probed.set(file, this.#probeFor(from, file));
    const registered = probed.get(file);
    if (!registered) return { record: undefined, load: byFile };
    const dependency = this.#dependencyOn(suffix ? this.#instanceFor(registered, suffix) : registered);
    // In the project's own code, an earlier import may have called jest.mock since.
    return isInstalled(from)
      ? dependency
      : { ...dependency, load: () => (isMocked() ? byName() : dependency.load()) };
  }

  #dependencyOn(registered: Registered): Dependency {
    const { record } = registered;
    const load = (): object => {
      record.evaluate();
      offerToNative(this.host, record);
      return registered.assigned
        ? this.#namespaces.of(registered.assigned.value, isMarked)
        : record.namespace;
    };
    return { record, load };
  }

  #instanceFor(registered: Registered, suffix: string): Registered {
    const instance = registered.bySuffix?.get(suffix) ?? {
      record: this.#instantiate(registered.record.source, suffix),
    };
    (registered.bySuffix ??= new Map()).set(suffix, instance);
    return instance;
  }

  /** Puts the file in Jest's registry if it is an ES module, and runs nothing. */
  #probeFor(from: string, file: string): Registered | undefined {
    if (file.endsWith(".json") || file.endsWith(".node") || file.endsWith(".cjs")) return undefined;
    const probe: { found?: Registered } = (this.#probe = {});
    try {
      this.host.runtime.requireModuleOrMock(from, file);
    } catch {
      // If that is more than NOT_AN_ES_MODULE, it is thrown again when the module's turn comes.
    } finally {
      this.#probe = undefined;
    }
    return probe.found;
  }

  #require({ file: from, isForNode }: Importer, name: string, file: string | undefined): unknown {
    try {
      return this.host.runtime.requireModuleOrMock(from, name);
    } catch (error) {
      if (!file && isForNode && (error as NodeJS.ErrnoException | undefined)?.code === "MODULE_NOT_FOUND")
        Object.assign(error as Error, { code: "ERR_MODULE_NOT_FOUND" });
      throw (name === file && !this.compiler.wasCompiled(file) && assetError(file, from)) || error;
    }
  }

  #dataModule(from: string, url: string): Dependency {
    let dependency = this.#dataModules.get(url);
    if (!dependency) {
      const { isJson, text } = readDataUrl(url);
      const code = isJson ? `export default JSON.parse(${JSON.stringify(text)});` : text;
      dependency = this.#dependencyOn({ record: this.#instantiate(this.compiler.sourceOf(code, from), "") });
      this.#dataModules.set(url, dependency);
    }
    return dependency;
  }

  #resolve(from: string, name: string, options: ResolveOptions): string | undefined {
    try {
      return this.host.resolver.resolveModule(from, name, options);
    } catch {
      return undefined;
    }
  }

  #metaOf(filename: string, suffix: string): object {
    const url = pathToFileURL(filename).href + suffix;
    const resolve = (specifier: string): string => {
      if (/^(\.\.?\/|\/|[a-z]+:)/.test(specifier)) return new URL(specifier, url).href;
      if (this.host.resolver.isCoreModule(specifier)) return `node:${specifier}`;
      return pathToFileURL(this.host.resolver.resolveModule(filename, specifier, this.#importing)).href;
    };
    return Object.assign(Object.create(null) as object, {
      url,
      filename,
      dirname: path.dirname(filename),
      resolve,
    });
  }
}
