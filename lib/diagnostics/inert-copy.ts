import { types } from "node:util";
import {
  className,
  functionName,
  inheritedValue,
  isObject,
  mapEntries,
  setValues,
  sizeOf,
} from "./reflection";
import { isSecretKey, maskCredentials } from "./secrets";

/** Text that is printed as it is. */
export class Verbatim {
  constructor(readonly text: string) {}
}

/** The part of an object that is worth printing. A list's entries have no key. */
export class Outline {
  readonly entries: { key?: unknown; value: unknown }[] = [];

  constructor(
    readonly name: string,
    readonly shape: "list" | "record" | "map" | "set",
    readonly size: number,
  ) {}
}

interface Options {
  readonly maskSecrets?: boolean;
  readonly depth?: number;
  readonly width?: number;
  readonly longestString?: number;
}

const MOST_VALUES: number = 400;
const MASK: Verbatim = new Verbatim("[masked]");

/** A small copy of `value` as it is now, made without running any of its code, to be printed later. */
export function inertCopy(value: unknown, options: Options = {}): unknown {
  if (typeof value === "number" || typeof value === "boolean") return value;
  return new Copier(options).copy(value, options.depth ?? 6);
}

class Copier {
  readonly #ancestors: object[] = [];
  #budget: number = MOST_VALUES;

  constructor(private readonly options: Options) {}

  copy(value: unknown, depth: number): unknown {
    this.#budget--;
    if (typeof value === "string") return this.#shortened(value);
    if (typeof value === "function") return new Verbatim(`[Function ${functionName(value) ?? "anonymous"}]`);
    if (!isObject(value)) return value;
    if (types.isProxy(value)) return new Verbatim("[Proxy]");
    if (types.isDate(value)) return new Date(Date.prototype.getTime.call(value));
    if (types.isRegExp(value)) return new RegExp(value);
    if (this.#ancestors.includes(value)) return new Verbatim("[Circular]");
    if (types.isNativeError(value)) {
      const message = inheritedValue(value, "message");
      return new Verbatim(
        `[${className(value)}: ${typeof message === "string" ? this.#shortened(message) : ""}]`,
      );
    }
    if (depth <= 0) return new Verbatim(`[${className(value)}]`);
    this.#ancestors.push(value);
    try {
      return this.#outline(value, depth - 1);
    } catch {
      // Some exotic objects, such as a module that is still loading, cannot be read.
      return new Verbatim(`[${className(value)}]`);
    } finally {
      this.#ancestors.pop();
    }
  }

  #outline(value: object, depth: number): Outline {
    const name = className(value);
    if (types.isMap(value)) {
      return this.#fill(new Outline(name, "map", sizeOf(value)), mapEntries(value), ([key, item]) => ({
        key: this.copy(key, depth),
        value: this.#hides(key) ? MASK : this.copy(item, depth),
      }));
    }
    if (types.isSet(value)) {
      const outline = new Outline(name, "set", sizeOf(value));
      return this.#fill(outline, setValues(value), (item) => ({ value: this.copy(item, depth) }));
    }
    if (Array.isArray(value) || types.isTypedArray(value)) {
      const outline = new Outline(name, "list", Array.isArray(value) ? value.length : sizeOf(value));
      return this.#fill(outline, Array.prototype.keys.call({ length: outline.size }), (index) => ({
        value: this.#property(value, index, depth),
      }));
    }
    const keys = Object.keys(value);
    return this.#fill(new Outline(name, "record", keys.length), keys, (key) => ({
      key: key.slice(0, 100),
      value: this.#hides(key) ? MASK : this.#property(value, key, depth),
    }));
  }

  #fill<T>(outline: Outline, items: Iterable<T>, copyItem: (item: T) => Outline["entries"][number]): Outline {
    for (const item of items) {
      if (outline.entries.length >= (this.options.width ?? 30) || this.#budget <= 0) break;
      outline.entries.push(copyItem(item));
    }
    return outline;
  }

  #property(owner: object, key: string | number, depth: number): unknown {
    const descriptor = Object.getOwnPropertyDescriptor(owner, key);
    if (!descriptor) return new Verbatim("[empty]");
    return "value" in descriptor ? this.copy(descriptor.value, depth) : new Verbatim("[Getter]");
  }

  #hides(key: unknown): boolean {
    return this.options.maskSecrets === true && typeof key === "string" && isSecretKey(key);
  }

  #shortened(text: string): string {
    const longest = this.options.longestString ?? 200;
    // Masked before it is cut, or the cut could leave half a password unrecognised.
    const safe = this.options.maskSecrets ? maskCredentials(text.slice(0, longest + 1000)) : text;
    return safe.length > longest ? `${safe.slice(0, longest)}… (${text.length} characters)` : safe;
  }
}
