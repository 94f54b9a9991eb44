import { types } from "node:util";

// Everything here reads an object without running any of its code: no getter and no proxy trap.

export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

/** The object and its prototypes, as far as the first proxy. */
export function* prototypeChain(value: object): Generator<object> {
  for (
    let link: unknown = value;
    isObject(link) && !types.isProxy(link);
    link = Object.getPrototypeOf(link)
  ) {
    yield link;
  }
}

export function ownValue(owner: object, key: PropertyKey): unknown {
  return Object.getOwnPropertyDescriptor(owner, key)?.value;
}

export function inheritedValue(value: object, key: PropertyKey): unknown {
  for (const link of prototypeChain(value)) if (Object.hasOwn(link, key)) return ownValue(link, key);
  return undefined;
}

export function functionName(value: unknown): string | undefined {
  const name = typeof value === "function" && !types.isProxy(value) ? ownValue(value, "name") : undefined;
  return typeof name === "string" && name !== "" ? name : undefined;
}

export function className(value: object): string {
  const prototype: unknown = Object.getPrototypeOf(value);
  return (isObject(prototype) && functionName(inheritedValue(prototype, "constructor"))) || "Object";
}

const TYPED_ARRAY: object = Object.getPrototypeOf(Uint8Array.prototype) as object;

/** The size of a collection, past any subclass's own getter. */
export function sizeOf(collection: Map<unknown, unknown> | Set<unknown> | NodeJS.TypedArray): number {
  if (types.isTypedArray(collection)) return Reflect.get(TYPED_ARRAY, "length", collection) as number;
  return Reflect.get(types.isMap(collection) ? Map.prototype : Set.prototype, "size", collection);
}

export function mapEntries(map: Map<unknown, unknown>): Iterable<[unknown, unknown]> {
  return Map.prototype.entries.call(map) as Iterable<[unknown, unknown]>;
}

export function setValues(set: Set<unknown>): Iterable<unknown> {
  return Set.prototype.values.call(set);
}

/** An array or an object literal, of any realm. */
export function isPlainData(value: object): boolean {
  return Array.isArray(value) || [...prototypeChain(value)].length <= 2;
}
