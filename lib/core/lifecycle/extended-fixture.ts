import { inspect, types } from "node:util";
import { isPlainData } from "../../util/reflection";

type Method = (...args: unknown[]) => unknown;

interface Parts {
  readonly parent: object;
  readonly fields: object;
}

const extensions: WeakMap<object, Parts> = new WeakMap();
const methods: WeakMap<Method, Method> = new WeakMap();

// Node prints a proxy's target without running its traps.
const TARGET_PROTOTYPE: object = {
  [inspect.custom](this: object): unknown {
    return flatten(this);
  },
};

/** The parent's fixture with some more fields. Nothing is copied: each other member is read and written on the parent. */
export function extend(parent: object, fields: object): object {
  const target: unknown = Array.isArray(parent)
    ? Object.setPrototypeOf([], TARGET_PROTOTYPE)
    : Object.create(TARGET_PROTOTYPE);
  const parts = new Extension(parent, fields);
  const extended = new Proxy(target as object, parts);
  extensions.set(extended, parts);
  return extended;
}

/** The parent and the fields of an extended fixture. Any other value has none. */
export function partsOf(value: object): object[] {
  const parts = extensions.get(value);
  return parts ? [parts.parent, parts.fields] : [];
}

/** For printing: a shallow copy of an extended fixture as it is now. Any other value is returned as it is. */
export function flatten(value: unknown): unknown {
  const parts = extensions.get(value as object);
  if (!parts) return value;
  const parent = flatten(parts.parent) as object;
  // A collection keeps its contents where a copy of its members would miss them.
  if (types.isProxy(parent) || Symbol.iterator in parent || types.isDate(parent))
    return { "…": parent, ...parts.fields };
  return Object.create(Object.getPrototypeOf(parent) as object | null, {
    ...Object.getOwnPropertyDescriptors(parent),
    ...Object.getOwnPropertyDescriptors(parts.fields),
  }) as object;
}

/** The fixture that a factory made, below any fields. */
function baseOf(value: unknown): unknown {
  const parts = extensions.get(value as object);
  return parts ? baseOf(parts.parent) : value;
}

/** A class's method may read `#private` members, which only the instance itself has. */
function calledOnBase(method: Method): Method {
  let forwarder = methods.get(method);
  if (!forwarder) {
    forwarder = new Proxy(method, {
      apply: (_, self, args): unknown => Reflect.apply(method, baseOf(self), args),
    });
    methods.set(method, forwarder).set(forwarder, forwarder);
  }
  return forwarder;
}

function isClassMethod(owner: object, key: PropertyKey): boolean {
  return (
    key !== "constructor" && !Object.hasOwn(owner, key) && !(key in Object.prototype && isPlainData(owner))
  );
}

class Extension implements ProxyHandler<object>, Parts {
  constructor(
    readonly parent: object,
    readonly fields: object,
  ) {}

  get(_: object, key: PropertyKey): unknown {
    const owner = this.#ownerOf(key);
    const value: unknown = Reflect.get(owner, key);
    if (typeof value !== "function" || extensions.has(owner)) return value;
    return isClassMethod(owner, key) ? calledOnBase(value as Method) : value;
  }

  set(_: object, key: PropertyKey, value: unknown): boolean {
    return Reflect.set(this.#ownerOf(key), key, value);
  }

  has(_: object, key: PropertyKey): boolean {
    return key in this.#ownerOf(key);
  }

  deleteProperty(_: object, key: PropertyKey): boolean {
    return Reflect.deleteProperty(this.#ownerOf(key), key);
  }

  defineProperty(target: object, key: PropertyKey, descriptor: PropertyDescriptor): boolean {
    // A proxy may report a member as fixed only if its target has the same.
    if (descriptor.configurable === false) Reflect.defineProperty(target, key, descriptor);
    return Reflect.defineProperty(this.#ownerOf(key), key, descriptor);
  }

  getOwnPropertyDescriptor(target: object, key: PropertyKey): PropertyDescriptor | undefined {
    const descriptor = Reflect.getOwnPropertyDescriptor(this.#ownerOf(key), key);
    const fixed = Reflect.getOwnPropertyDescriptor(target, key);
    if (fixed) return fixed.writable ? { ...fixed, value: descriptor?.value as unknown } : fixed;
    return descriptor && { ...descriptor, configurable: true };
  }

  ownKeys(): (string | symbol)[] {
    return [...new Set([...Reflect.ownKeys(this.parent), ...Reflect.ownKeys(this.fields)])];
  }

  getPrototypeOf(): object | null {
    return Reflect.getPrototypeOf(this.parent);
  }

  preventExtensions(): never {
    throw new TypeError(
      "A fixture with fields cannot be frozen or sealed. Freeze a copy of it, as in { ...fixture }.",
    );
  }

  #ownerOf(key: PropertyKey): object {
    return Object.hasOwn(this.fields, key) ? this.fields : this.parent;
  }
}
