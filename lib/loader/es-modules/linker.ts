import type { JestEnvironment } from "@jest/environment";
import type { Config } from "@jest/types";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { ResolveOptions, Resolver } from "../../host/internals/resolver";
import type { Runtime, Seams } from "../../host/internals/runtime";
import { callersOf } from "../../model/site";
import { unmocked } from "../../util/unmocked";
import { AWAITS_AT_TOP, IMPORT_FUNCTION, LINKER } from "./names";

/** One test file's loader, and what it loads with. */
export interface LinkerHost {
  readonly runtime: Runtime;
  readonly seams: Seams;
  /** With `importsNatively`, Node itself imports what cannot be converted. */
  readonly config: Config.ProjectConfig & { readonly importsNatively?: boolean };
  readonly environment: JestEnvironment;
  readonly resolver: Resolver;
}

interface Module {
  readonly filename: string;
  exports: unknown;
}

const isObject = (value: unknown): value is Record<string, unknown> => Object(value) === value;

/** Does at run time what Node does for an ES module, through Jest's registry and mocks. */
export class Linker {
  readonly #importing: ResolveOptions;
  readonly #requiring: ResolveOptions;
  /** For what `require` gives, what `import` gives. */
  readonly #namespaces: WeakMap<object, object> = new WeakMap();
  /** By file, the modules that name another value for `require` to give. */
  readonly #withValue: Map<string, object> = new Map();
  readonly #imported: Set<string> = new Set();

  constructor(
    private readonly sandbox: LinkerHost,
    private readonly wasTransformed: (file: string) => boolean,
  ) {
    const { environment } = sandbox;
    const conditions = environment.exportConditions?.() ?? [];
    this.#importing = { conditions: ["import", "module-sync", "default", ...conditions] };
    this.#requiring = { conditions: ["require", "default", ...conditions] };
    const importFunction = (specifier: unknown): Promise<unknown> => {
      const caller = callersOf(importFunction, 8).find((frame) => path.isAbsolute(frame.getFileName() ?? ""));
      return environment.global.Promise.resolve().then(() =>
        this.#importLate(caller?.getFileName() ?? "", String(specifier)),
      );
    };
    // Getters, because Jest 30 takes apart the values of a sandbox's globals when its file ends.
    Object.defineProperties(environment.global, {
      [Symbol.for(LINKER)]: { get: (): Linker => this, configurable: true },
      [IMPORT_FUNCTION]: { get: (): unknown => importFunction, configurable: true },
    });
  }

  /** A file of the project's own is converted only if an `import` has reached it. */
  wasImported(file: string): boolean {
    return this.#imported.has(file);
  }

  /** The arguments of a converted module's function. */
  link(module: Module): unknown[] {
    const { filename } = module;
    const namespaces = this.#namespaces;
    const withValue = this.#withValue;
    let meta: object | undefined;
    const newMeta = (): object => unmocked(() => this.#metaOf(filename));
    const helpers = {
      // Configurable, for jest.spyOn. The converter also sets each function's name with it.
      define: (target: object, key: string, descriptor: PropertyDescriptor): object =>
        Object.defineProperty(target, key, { ...descriptor, configurable: true }),
      namespaceOf: (exported: unknown): unknown => this.#namespaceOf(exported),
      get meta(): object {
        return (meta ??= newMeta());
      },
    };
    // A module with no exports never assigns them.
    if (isObject(module.exports)) namespaces.set(module.exports, module.exports);
    const standIn = {
      get exports(): unknown {
        return module.exports;
      },
      set exports(namespace: object) {
        namespaces.set(namespace, namespace);
        module.exports = namespace;
        if ("module.exports" in namespace) withValue.set(filename, namespace);
      },
    };
    return [(specifier: string): unknown => this.#import(filename, specifier), standIn, helpers];
  }

  /** Called once a converted module has run. */
  finish(module: Module): void {
    const namespace = this.#withValue.get(module.filename);
    if (namespace) module.exports = Reflect.get(namespace, "module.exports");
  }

  #metaOf(filename: string): object {
    const url = pathToFileURL(filename).href;
    const resolve = (specifier: string): string => {
      if (/^(\.\.?\/|\/|[a-z]+:)/.test(specifier)) return new URL(specifier, url).href;
      if (this.sandbox.resolver.isCoreModule(specifier)) return `node:${specifier}`;
      return pathToFileURL(this.sandbox.resolver.resolveModule(filename, specifier, this.#importing)).href;
    };
    return Object.assign(Object.create(null) as object, {
      url,
      filename,
      dirname: path.dirname(filename),
      resolve,
    });
  }

  #importLate(from: string, specifier: string): unknown {
    try {
      return this.#namespaceOf(this.#import(from, specifier));
    } catch (error) {
      if (
        !this.sandbox.config.importsNatively ||
        (error as { code?: unknown } | undefined)?.code !== AWAITS_AT_TOP
      )
        throw error;
      return import(pathToFileURL(this.#resolve(from, nameIn(specifier), this.#importing) ?? specifier).href);
    }
  }

  /** What `require` gives for the file that `import` would choose. */
  #import(from: string, specifier: string): unknown {
    const { runtime, resolver, seams } = this.sandbox;
    const name = nameIn(specifier);
    // Jest answers these by name.
    if (resolver.isCoreModule(name) || name === "@jest/globals")
      return runtime.requireModuleOrMock(from, name);
    const file = this.#resolve(from, name, this.#importing);
    if (file) this.#imported.add(file);
    const isMocked =
      seams.isMocked(from, name) || resolver.getMockModule(from, name, this.#requiring) !== null;
    const exported = runtime.requireModuleOrMock(from, isMocked || !file ? name : file);
    if (file && !isMocked && this.#withValue.has(file)) return this.#withValue.get(file);
    // A mock, or an ES module that the project's transform has made CommonJS, says so itself.
    const isCompiled =
      (isMocked || !file || this.wasTransformed(file)) && isObject(exported) && exported.__esModule;
    if (isCompiled) this.#namespaces.set(exported, exported);
    return exported;
  }

  #resolve(from: string, name: string, options: ResolveOptions): string | undefined {
    try {
      return this.sandbox.resolver.resolveModule(from, name, options);
    } catch {
      // It may be a virtual mock. If not, Jest's own error follows.
      return undefined;
    }
  }

  /** As in Node, the default export of a CommonJS module is all of it. */
  #namespaceOf(exported: unknown): object {
    const known = isObject(exported) && this.#namespaces.get(exported);
    if (known) return known;
    const namespace = Object.assign(new this.sandbox.environment.global.Object(), { default: exported });
    if (!isObject(exported)) return namespace;
    for (const key of Object.keys(exported)) {
      if (key === "default") continue;
      Object.defineProperty(namespace, key, {
        get: () => exported[key],
        enumerable: true,
        configurable: true,
      });
    }
    // A namespace that inherited `then` would be awaited.
    const inherited = new Proxy(Object.prototype, {
      get: (_, key): unknown =>
        key in Object.prototype || key === "then"
          ? Reflect.get(Object.prototype, key)
          : Reflect.get(exported, key),
    });
    // For what the module gains later, as it does in a cycle.
    Object.setPrototypeOf(namespace, inherited);
    this.#namespaces.set(exported, namespace);
    return namespace;
  }
}

function nameIn(specifier: string): string {
  return specifier.startsWith("file:")
    ? fileURLToPath(specifier)
    : specifier.replace(/^(\..*?)[?#].*$/, "$1");
}
