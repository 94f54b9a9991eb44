import { types } from "node:util";
import { deserialize, serialize } from "node:v8";
import type { RemoteOutcome } from "../../core/lifecycle/remote";
import { className, isObject, isPlainData, mapEntries, setValues } from "../../util/reflection";
import { memberAccess } from "../../util/text";
import type { Reply } from "./protocol";

const MOST_BYTES = 16 * 2 ** 20;
const BUILT_INS: readonly string[] = ["Array", "Map", "Set", "Date", "RegExp", "ArrayBuffer"];

/** The bytes of a fixture's value. Structured cloning alone would quietly strip a class instance of its methods. */
export function serializeData(name: string, value: unknown): Uint8Array {
  const refuse = (mistake: string, remedy: string): never => {
    throw Object.assign(new Error(`The value of the fixture "${name}" ${mistake}. ${remedy}`), {
      stack: undefined,
    });
  };
  const refuseSize = (): never =>
    refuse(
      "is larger than 16 MB, the most that is copied to each file",
      "Write it to a file, and return the path.",
    );
  const seen = new Set<unknown>();
  const unchecked: [string, unknown][] = [[name, value]];
  let leastBytes = 0;
  for (let next; (next = unchecked.pop());) {
    const [path, item] = next;
    leastBytes += typeof item === "string" ? item.length : ArrayBuffer.isView(item) ? item.byteLength : 1;
    if (leastBytes > MOST_BYTES) refuseSize();
    const invalid = describeNonData(item);
    if (invalid) {
      refuse(
        `is not data: ${path} is ${invalid}`,
        "A worker or run fixture is copied to each test file, so return what a file needs to reach it, such as " +
          "a URL as a string. Keep the live object in the factory, and close it with t.defer().",
      );
    }
    if (!isObject(item) || seen.has(item)) continue;
    seen.add(item);
    for (const [step, part] of partsOf(item)) unchecked.push([path + step, part]);
  }
  const bytes = serialize(value);
  return bytes.length > MOST_BYTES ? refuseSize() : bytes;
}

const GETTER: unique symbol = Symbol("getter");

function describeNonData(value: unknown): string | undefined {
  if (value === GETTER) return "a getter";
  if (typeof value === "function" || typeof value === "symbol") return `a ${typeof value}`;
  if (!isObject(value) || ArrayBuffer.isView(value)) return undefined;
  if (types.isProxy(value)) return "a proxy";
  if (
    Object.getOwnPropertySymbols(value).some((key) => Object.prototype.propertyIsEnumerable.call(value, key))
  ) {
    if (className(value) === "Object") return "an object with a symbol for a key";
  }
  const isData = BUILT_INS.includes(className(value)) || (!Array.isArray(value) && isPlainData(value));
  return isData ? undefined : `an instance of ${className(value)}`;
}

function* partsOf(value: object): Generator<[step: string, part: unknown]> {
  if (ArrayBuffer.isView(value)) return;
  if (types.isSet(value)) for (const item of setValues(value)) yield [".values()", item];
  if (types.isMap(value)) {
    for (const [key, item] of mapEntries(value)) {
      yield [".keys()", key];
      yield [`.get(${typeof key === "string" || typeof key === "number" ? JSON.stringify(key) : "…"})`, item];
    }
  }
  for (const key of Object.keys(value)) {
    const descriptor = Object.getOwnPropertyDescriptor(value, key) ?? {};
    yield [memberAccess(key), "value" in descriptor ? descriptor.value : GETTER];
  }
}

/** The reply, with its value as objects of `global`'s realm. */
export function openReply(reply: Reply, global: object): RemoteOutcome {
  return "value" in reply ? { ...reply, value: copyInto(global, deserialize(reply.value)) } : reply;
}

/** Remakes deserialised data from the classes of `global`, so that `toStrictEqual` and `instanceof` accept it. */
function copyInto(global: object, data: unknown): unknown {
  const realm = global as typeof globalThis;
  const copies = new Map<object, object>();
  const copyOf = (value: unknown): unknown => {
    if (!isObject(value)) return value;
    if (!copies.has(value)) copies.set(value, shellOf(realm, value));
    return copies.get(value);
  };
  const root = copyOf(data);
  for (const [original, copy] of copies) {
    if (types.isMap(original))
      for (const [key, item] of original) (copy as Map<unknown, unknown>).set(copyOf(key), copyOf(item));
    else if (types.isSet(original)) for (const item of original) (copy as Set<unknown>).add(copyOf(item));
    else if (isPlainData(original)) {
      for (const [key, item] of Object.entries(original)) {
        Object.defineProperty(copy, key, {
          value: copyOf(item),
          writable: true,
          enumerable: true,
          configurable: true,
        });
      }
    }
  }
  return root;
}

function shellOf(realm: typeof globalThis, value: object): object {
  if (Array.isArray(value)) return new realm.Array<unknown>(value.length);
  if (types.isMap(value)) return new realm.Map();
  if (types.isSet(value)) return new realm.Set();
  if (types.isDate(value)) return new realm.Date(value.getTime());
  if (types.isRegExp(value)) return new realm.RegExp(value.source, value.flags);
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  const bytes = types.isArrayBuffer(value)
    ? new Uint8Array(value)
    : ArrayBuffer.isView(value) && new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (!bytes) return new realm.Object();
  const buffer = new realm.ArrayBuffer(bytes.length);
  new Uint8Array(buffer).set(bytes);
  if (types.isArrayBuffer(value)) return buffer;
  return new (Reflect.get(realm, className(value)) as typeof Uint8Array)(buffer);
}
