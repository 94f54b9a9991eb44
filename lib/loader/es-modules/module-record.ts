import type { Imported, ModuleBody, ModuleShape } from "./module-shape";

/** A module that another one asks for. */
export interface Dependency {
  /** Set for an ES module, which is linked before anything runs. */
  readonly record: ModuleRecord | undefined;
  /** Runs it if it has not run, and gives its namespace. */
  load(): object;
}

/** An ES module that is ready to be made into instances. */
export interface ModuleSource {
  readonly file: string;
  readonly shape: ModuleShape;
  /** Whether it goes by Node's rules, and not by a bundler's. */
  readonly isForNode: boolean;
  body(namespace: object): ModuleBody;
}

/** Where a name of an `export *` comes from. A CommonJS module has no record. Null stands for two that disagree. */
type Provider = { readonly record?: ModuleRecord; readonly namespace: object } | null;

const NOT_LOADED: object = Object.freeze({});

/** One instance of an ES module: its namespace, and its way from being linked to having run. */
export class ModuleRecord {
  failure: { readonly error: unknown } | undefined;
  #dependencies: readonly Dependency[] | undefined;
  #hasStarted: boolean = false;
  /** It has an `export *` of a CommonJS module, whose names are known only once that has run. */
  #lacksNames: boolean = false;
  readonly #links: object[] = [];
  readonly #body: Generator<unknown, void>;
  readonly #locals: Map<string, () => unknown> = new Map();
  readonly #indirect: ReadonlyMap<string, Imported>;

  constructor(
    readonly source: ModuleSource,
    readonly namespace: object,
    meta: () => object,
  ) {
    const body = source.body(namespace)(this.#links, meta);
    const getters = body.next().value as (() => unknown)[];
    this.#body = body;
    for (const [name, getter] of source.shape.localExports)
      this.#locals.set(name, getters[getter] as () => unknown);
    this.#indirect = new Map(source.shape.indirectExports);
  }

  get hasStarted(): boolean {
    return this.#hasStarted;
  }

  /** Links all that it imports, at any depth, and then runs them in order. */
  run(dependenciesOf: (record: ModuleRecord) => Dependency[]): void {
    const graph: ModuleRecord[] = this.#dependencies ? [] : [this];
    this.#dependencies ??= dependenciesOf(this);
    for (const importer of graph) {
      for (const { record } of importer.#dependencies ?? []) {
        importer.#links.push(record?.namespace ?? NOT_LOADED);
        if (!record || record.#dependencies) continue;
        record.#dependencies = dependenciesOf(record);
        graph.push(record);
      }
    }
    for (const record of graph) record.#defineExports();
    this.evaluate();
    for (const record of graph) if (record.#lacksNames) record.#defineExports();
  }

  /** For a module that is linked. In a cycle it may be running already. */
  evaluate(): void {
    if (this.failure) throw this.failure.error;
    if (this.#hasStarted) return;
    this.#hasStarted = true;
    try {
      for (const [index, dependency] of (this.#dependencies ?? []).entries())
        this.#links[index] = dependency.load();
      if (this.#lacksNames) this.#defineExports();
      this.#body.next();
    } catch (error) {
      this.failure = { error };
      throw error;
    }
  }

  #defineExports(): void {
    const { namespace } = this;
    const fromStars = this.#starExports(this, []);
    const names = [...this.#locals.keys(), ...this.#indirect.keys(), ...fromStars.keys()].sort();
    for (const name of names) {
      const get = Object.hasOwn(namespace, name) ? undefined : this.#getterOf(name, fromStars.get(name));
      // Configurable, for jest.spyOn.
      if (get) Object.defineProperty(namespace, name, { get, enumerable: true, configurable: true });
    }
    // What Babel and TypeScript have compiled looks for this.
    if (!Object.hasOwn(namespace, "__esModule"))
      Object.defineProperty(namespace, "__esModule", { value: true });
  }

  /** A name from elsewhere is read through that module's namespace, so that a spy there is seen here. */
  #getterOf(name: string, provider: Provider | undefined): (() => unknown) | undefined {
    if (provider) return (): unknown => (provider.namespace as Record<string, unknown>)[name];
    const imported = this.#indirect.get(name);
    if (!imported) return this.#locals.get(name);
    const links = this.#links as Record<string, unknown>[];
    const { request, name: original } = imported;
    return original === undefined ? (): unknown => links[request] : (): unknown => links[request]?.[original];
  }

  #owns(name: string): boolean {
    return this.#locals.has(name) || this.#indirect.has(name);
  }

  /** The names that reach it through `export *`. `path` has the modules that led here, to end a cycle. */
  #starExports(asker: ModuleRecord, path: readonly ModuleRecord[]): Map<string, Provider> {
    const found = new Map<string, Provider>();
    const add = (name: string, provider: Provider): void => {
      if (name === "default" || this.#owns(name)) return;
      const first = found.get(name);
      if (first === undefined) found.set(name, provider);
      else if (
        !provider ||
        (first?.record && provider.record && !first.record.#sharesBinding(provider.record, name))
      )
        found.set(name, null);
    };
    for (const request of this.source.shape.starExports) {
      const record = this.#dependencies?.[request]?.record;
      const provider = { record, namespace: this.#links[request] as object };
      if (!record) {
        asker.#lacksNames = true;
        for (const name of Object.keys(provider.namespace)) if (name !== "__esModule") add(name, provider);
      } else if (record !== this && !path.includes(record)) {
        for (const name of [...record.#locals.keys(), ...record.#indirect.keys()]) add(name, provider);
        for (const [name, inner] of record.#starExports(asker, [...path, this])) add(name, inner);
      }
    }
    return found;
  }

  /** Where one comes from CommonJS, that cannot be told, and the first is taken. */
  #sharesBinding(other: ModuleRecord, name: string): boolean {
    const own = this.#bindingOf(name, []);
    const others = other.#bindingOf(name, []);
    return own === undefined || others === undefined || own === others;
  }

  /** Stands for the variable or namespace that an exported name comes down to. */
  #bindingOf(name: string, seen: readonly Imported[]): unknown {
    const imported = this.#indirect.get(name);
    if (!imported) {
      const provider = this.#locals.has(name) ? undefined : this.#starExports(this, []).get(name)?.record;
      return provider ? provider.#bindingOf(name, seen) : this.#locals.get(name);
    }
    const record = this.#dependencies?.[imported.request]?.record;
    if (!record || seen.includes(imported)) return undefined;
    return imported.name === undefined
      ? record.namespace
      : record.#bindingOf(imported.name, [...seen, imported]);
  }
}
