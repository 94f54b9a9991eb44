import { types } from "node:util";
import { isObject, mapEntries, setValues } from "../../util/reflection";
import { isLibraryObject } from "./object-graph";

/** One object's contents, one level deep. */
interface Saved {
  readonly value: object;
  /** Keys and values in turn. A getter stands for its value, and is not run. */
  readonly members: readonly unknown[];
  /** The items of an array or a set, the keys and values of a map, a date's time, or a copy of some bytes. */
  readonly items: readonly unknown[] | Uint8Array;
}

class Accessor {
  constructor(readonly descriptor: PropertyDescriptor) {}
}

const NONE: readonly never[] = [];

/** The objects that could not be put back, such as one that was changed and then frozen. */
const spoilt: WeakSet<object> = new WeakSet();

/** All that some values hold now, so that it can be put back in place. Sockets, pools and the like are left alone. */
export class Checkpoint {
  /** One of the values stays changed, by the code since this checkpoint or since an earlier one. */
  isSpoilt = false;
  readonly #saved: Map<object, Saved> = new Map();

  constructor(roots: readonly unknown[], isExempt?: (value: object) => boolean) {
    const reach = (value: unknown): void => {
      if (!isObject(value) || value instanceof Accessor || this.#saved.has(value) || isExempt?.(value))
        return;
      this.isSpoilt ||= spoilt.has(value);
      if (isLiteral(value) || !isLibraryObject(value))
        this.#saved.set(value, { value, members: membersOf(value), items: copyOf(itemsOf(value)) });
    };
    roots.forEach(reach);
    for (const { members, items } of this.#saved.values()) {
      members.forEach(reach);
      if (Array.isArray(items)) items.forEach(reach);
    }
  }

  /** The first object that `other` holds too, and that may keep changes where no checkpoint sees them. */
  findUnsafeIn(other: Checkpoint): object | undefined {
    return [...this.#saved.keys()].find(
      (value) =>
        other.#saved.has(value) && (spoilt.has(value) || (!isLiteral(value) && itemsOf(value) === NONE)),
    );
  }

  /** Returns whether anything had changed. */
  restore(): boolean {
    let hasChanged = false;
    for (const saved of this.#saved.values()) {
      if (isAsSaved(saved)) continue;
      hasChanged = true;
      putBack(saved);
      if (isAsSaved(saved)) continue;
      spoilt.add(saved.value);
      this.isSpoilt = true;
    }
    return hasChanged;
  }
}

/** Most values are plain, and this is the quick way to tell. */
function isLiteral(value: object): boolean {
  if (types.isProxy(value)) return false;
  if (Array.isArray(value)) return true;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === null) return !types.isModuleNamespaceObject(value);
  return isObject(prototype) && !types.isProxy(prototype) && Object.getPrototypeOf(prototype) === null;
}

function membersOf(value: object): readonly unknown[] {
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return NONE;
  const members: unknown[] = [];
  for (const key of Reflect.ownKeys(value)) {
    const descriptor = Reflect.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
    members.push(key, "value" in descriptor ? descriptor.value : new Accessor(descriptor));
  }
  return members;
}

function itemsOf(value: object): Saved["items"] {
  if (Array.isArray(value)) return value as unknown[];
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (types.isAnyArrayBuffer(value)) return new Uint8Array(value);
  if (types.isMap(value)) return [...mapEntries(value)].flat();
  if (types.isSet(value)) return [...setValues(value)];
  return types.isDate(value) ? [Date.prototype.getTime.call(value)] : NONE;
}

function copyOf(items: Saved["items"]): Saved["items"] {
  return types.isUint8Array(items) ? items.slice() : (Array.prototype.slice.call(items) as unknown[]);
}

function isAsSaved({ value, members, items }: Saved): boolean {
  return areSame(items, itemsOf(value)) && areSame(members, membersOf(value));
}

function areSame(saved: ArrayLike<unknown>, now: ArrayLike<unknown>): boolean {
  if (saved.length !== now.length) return false;
  for (let at = 0; at < saved.length; at++) {
    if (!Object.is(saved[at], now[at]) && !(saved[at] instanceof Accessor && now[at] instanceof Accessor))
      return false;
  }
  return true;
}

function putBack({ value, members, items }: Saved): void {
  if (types.isUint8Array(items)) {
    const bytes = itemsOf(value) as Uint8Array;
    if (bytes.length === items.length) bytes.set(items);
  } else if (Array.isArray(value)) {
    Reflect.set(value, "length", 0);
    items.forEach((item, at) => Reflect.set(value, at, item));
    Reflect.set(value, "length", items.length);
  } else if (types.isMap(value)) {
    Map.prototype.clear.call(value);
    for (let at = 0; at < items.length; at += 2) Map.prototype.set.call(value, items[at], items[at + 1]);
  } else if (types.isSet(value)) {
    Set.prototype.clear.call(value);
    for (const item of items) Set.prototype.add.call(value, item);
  } else if (types.isDate(value)) Date.prototype.setTime.call(value, items[0] as number);
  if (!areSame(members, membersOf(value))) putMembersBack(value, members);
}

/** Each is taken out and put in again, since the order of keys can show. */
function putMembersBack(value: object, members: readonly unknown[]): void {
  const current: Record<PropertyKey, PropertyDescriptor> = Object.getOwnPropertyDescriptors(value);
  for (const key of Reflect.ownKeys(value)) Reflect.deleteProperty(value, key);
  for (let at = 0; at < members.length; at += 2) {
    const key = members[at] as PropertyKey;
    const member = members[at + 1];
    const { enumerable = true, configurable = true } = Object.hasOwn(current, key)
      ? (current[key] ?? {})
      : {};
    const descriptor =
      member instanceof Accessor
        ? member.descriptor
        : { value: member, writable: true, enumerable, configurable };
    Reflect.defineProperty(value, key, descriptor);
  }
}
