import type { Realm } from "./plan";

type DisposeSymbols = Partial<Record<"asyncDispose" | "dispose", symbol>>;

/** The function that closes `resource`, if it has one. */
export function disposerOf(resource: unknown, realm: Realm): (() => unknown) | undefined {
  if (resource === null || resource === undefined) return undefined;
  const own = Symbol as DisposeSymbols;
  const users = realm.Symbol as DisposeSymbols;
  // jsdom has no dispose symbols, so there `{ [Symbol.dispose]() {} }` is keyed "undefined".
  const keys = [users.asyncDispose, own.asyncDispose, users.dispose ?? "undefined", own.dispose, "close"];
  for (const key of keys) {
    const method = key === undefined ? undefined : (resource as Record<PropertyKey, unknown>)[key];
    if (typeof method === "function") return (): unknown => method.call(resource);
  }
  return undefined;
}
