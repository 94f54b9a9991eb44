import type { ResolveOptions } from "../host/internals/resolver";

type ByDirectory = Map<string, Map<string, string>>;

/** What a resolver has found. Jest keeps that for as long, but under a key that is slow to make. */
export class FoundFiles {
  readonly #byText: Map<string, ByDirectory> = new Map();
  readonly #byConditions: WeakMap<object, ByDirectory> = new WeakMap();

  /** The files, by name. */
  from(directory: string, options: ResolveOptions | undefined): Map<string, string> {
    const conditions = options?.paths ? undefined : options?.conditions;
    let known = conditions && this.#byConditions.get(conditions);
    if (!known) {
      known = entryOf(this.#byText, JSON.stringify([options?.conditions, options?.paths]));
      if (conditions) this.#byConditions.set(conditions, known);
    }
    return entryOf(known, directory);
  }
}

function entryOf<Value>(maps: Map<string, Map<string, Value>>, key: string): Map<string, Value> {
  let map = maps.get(key);
  if (!map) maps.set(key, (map = new Map<string, Value>()));
  return map;
}
