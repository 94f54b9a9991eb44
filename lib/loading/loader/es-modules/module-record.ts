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

/** A module that exports a name itself, and not through `export *`. A CommonJS module has no record. */
interface Provider {
  readonly record?: ModuleRecord | undefined;
  readonly namespace: object;
}

/** What a name comes down to. `binding` stands for its variable, and is undefined for one of CommonJS. */
type Resolution = { readonly provider: Provider; readonly binding: unknown } | "ambiguous" | undefined;

const NOT_LOADED: object = Object.freeze({});

/** One instance of an ES module: its namespace, and its way from being linked to having run. */
export class ModuleRecord {
  failure: { readonly error: unknown } | undefined;
  hasFinished = false;
  #dependencies: readonly Dependency[] | undefined;
  #hasStarted = false;
  /** It has an `export *` of a CommonJS module, whose names are known only once that has run. */
  #lacksNames = false;
  readonly #links: object[] = [];
  readonly #body: Generator<unknown, void>;
  readonly #locals: Map<string, () => unknown> = new Map();

  readonly #indirect: ReadonlyMap<string, Imported>;

  constructor(
    readonly source: ModuleSource,
    readonly namespace: object,
    meta: () => object,
  ) {
    const body = source.body(namespace).call(undefined, this.#links, meta);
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
      this.hasFinished = true;
      this.#settleExports();
    } catch (error) {
      this.failure = { error };
      throw error;
    }
  }

  #defineExports(): void {
    const { namespace } = this;
    const fromStars = this.#starExports();
    const names = [...this.#locals.keys(), ...this.#indirect.keys(), ...fromStars.keys()].sort();
    for (const name of names) {
      const get = Object.hasOwn(namespace, name) ? undefined : this.#getterOf(name, fromStars.get(name));
      if (get) Object.defineProperty(namespace, name, assignable(get));
    }
    // What Babel and TypeScript have compiled looks for this.
    if (!Object.hasOwn(namespace, "__esModule"))
      Object.defineProperty(namespace, "__esModule", { value: true });
  }

  /** An export that no longer changes becomes a plain member, as Babel's are. `jest.replaceProperty` takes no other. */
  #settleExports(): void {
    for (const [name, , mayChange] of this.source.shape.localExports) {
      if (mayChange) continue;
      const value: unknown = Reflect.get(this.namespace, name);
      Reflect.defineProperty(this.namespace, name, { value, writable: true });
    }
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

  #starDependencies(): Provider[] {
    return this.source.shape.starExports.map((request) => ({
      record: this.#dependencies?.[request]?.record,
      namespace: this.#links[request] as object,
    }));
  }

  /** The names that reach it through `export *`, at any depth. */
  #starExports(): Map<string, Provider | undefined> {
    const found = new Map<string, Provider | undefined>();
    const contested = new Set<string>();
    const reached = new Set<ModuleRecord>([this]);
    for (const barrel of reached) {
      for (const provider of barrel.#starDependencies()) {
        const { record, namespace } = provider;
        if (record && reached.has(record)) continue;
        if (record) reached.add(record);
        else this.#lacksNames = true;
        for (const name of record
          ? [...record.#locals.keys(), ...record.#indirect.keys()]
          : Object.keys(namespace)) {
          if (
            name === "default" ||
            name === "__esModule" ||
            this.#locals.has(name) ||
            this.#indirect.has(name)
          )
            continue;
          if (found.has(name)) contested.add(name);
          found.set(name, provider);
        }
      }
    }
    for (const name of contested) {
      const resolution = this.#resolve(name, []);
      found.set(name, resolution === "ambiguous" ? undefined : resolution?.provider);
    }
    return found;
  }

  /** The language's ResolveExport. `seen` has the questions so far, to end a cycle. */
  #resolve(name: string, seen: [ModuleRecord, string][]): Resolution {
    if (seen.some(([record, asked]) => record === this && asked === name)) return undefined;
    seen.push([this, name]);
    const own = { record: this, namespace: this.namespace };
    if (this.#locals.has(name)) return { provider: own, binding: this.#locals.get(name) };
    const imported = this.#indirect.get(name);
    if (imported) {
      const record = this.#dependencies?.[imported.request]?.record;
      if (!record || imported.name === undefined) return { provider: own, binding: record?.namespace };
      const inner = record.#resolve(imported.name, seen);
      return typeof inner === "object" ? { provider: own, binding: inner.binding } : inner;
    }
    let first: Exclude<Resolution, "ambiguous">;
    for (const provider of name === "default" ? [] : this.#starDependencies()) {
      const fromCommonJs = Object.hasOwn(provider.namespace, name)
        ? { provider, binding: undefined }
        : undefined;
      const next = provider.record ? provider.record.#resolve(name, seen) : fromCommonJs;
      // Whether a name of CommonJS is the same variable cannot be told, so the first is taken.
      if (next === "ambiguous" || (first?.binding && next?.binding && first.binding !== next.binding))
        return "ambiguous";
      first ??= next;
    }
    return first;
  }
}

/** A live export that a test can assign, or spy on. What is assigned holds until the module itself changes the variable. */
function assignable(read: () => unknown): PropertyDescriptor {
  let assigned: { readonly value: unknown; readonly over: unknown } | undefined;
  return {
    get(): unknown {
      const current = read();
      return assigned && Object.is(assigned.over, current) ? assigned.value : current;
    },
    set(value: unknown): void {
      assigned = { value, over: read() };
    },
    enumerable: true,
    configurable: true,
  };
}
