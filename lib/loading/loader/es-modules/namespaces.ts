const isObject = (value: unknown): value is Record<string, unknown> => Object(value) === value;

/** What `import` gives for a value that `require` gave. */
export class Namespaces {
  readonly #known: WeakMap<object, object> = new WeakMap();

  constructor(private readonly realm: Pick<typeof globalThis, "Object">) {}

  /** An empty namespace for an ES module, which `import` then gives as it is. Babel's would be a plain object. */
  create(isForNode: boolean): object {
    const namespace = new this.realm.Object();
    if (isForNode)
      Object.setPrototypeOf(Object.defineProperty(namespace, Symbol.toStringTag, { value: "Module" }), null);
    this.#known.set(namespace, namespace);
    return namespace;
  }

  /** What `require` gives in a cycle. As under Babel, a name that has no value yet is undefined. */
  unfinished(namespace: object): object {
    const view = new Proxy(namespace, {
      get(_, name): unknown {
        try {
          return Reflect.get(namespace, name);
        } catch {
          return undefined;
        }
      },
    });
    this.#known.set(view, view);
    return view;
  }

  /** As in Node, the default export of a CommonJS module is all of it, unless it `isCompiled` from an ES module. */
  of(exported: unknown, isCompiled: (exported: Record<string, unknown>) => boolean): object {
    if (!isObject(exported)) return Object.assign(new this.realm.Object(), { default: exported });
    const known = this.#known.get(exported);
    if (known === exported || isCompiled(exported)) return exported;
    return known ?? this.#wrap(exported);
  }

  #wrap(exported: Record<string, unknown>): object {
    const namespace = Object.assign(new this.realm.Object(), { default: exported });
    for (const key of Object.keys(exported)) {
      if (key !== "default")
        Object.defineProperty(namespace, key, {
          get: () => exported[key],
          enumerable: true,
          configurable: true,
        });
    }
    // For what the module gains later, as it does in a cycle. A namespace that inherited `then` would be awaited.
    const inherited = new Proxy(Object.prototype, {
      get: (_, key): unknown =>
        Reflect.get(key in Object.prototype || key === "then" ? Object.prototype : exported, key),
    });
    Object.setPrototypeOf(namespace, inherited);
    this.#known.set(exported, namespace);
    return namespace;
  }
}

/** A mock, or what a compiler has made of an ES module, says so itself. */
export function isMarked(exported: Record<string, unknown>): boolean {
  return Boolean(exported.__esModule);
}
