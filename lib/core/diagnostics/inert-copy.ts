import { types } from "node:util";
import {
  className,
  functionName,
  inheritedValue,
  isObject,
  mapEntries,
  setValues,
  sizeOf,
} from "../../util/reflection";
import { countVariablesIn, variableMask, type Mask } from "../../util/secrets";
import { flatten } from "../lifecycle/extended-fixture";

/** Text that is printed as it is. */
export class Verbatim {
  readonly #isVerbatim = true;

  constructor(readonly text: string) {}

  /** Unlike `instanceof`, this runs no trap of a proxy among the value's prototypes. */
  static is(value: object): value is Verbatim {
    return #isVerbatim in value && value.#isVerbatim;
  }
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

export interface Limits {
  readonly depth: number;
  readonly width: number;
  readonly longestString: number;
}

const MOST_VALUES = 400;
const MOST_KEYS_READ = 1000;
const LIMITS: Limits = { depth: 6, width: 30, longestString: 200 };
const MASK = new Verbatim("[masked]");

/** A small copy of `value` as it is now, made without running any of its code, to be printed later. */
export function inertCopy(value: unknown): unknown {
  if (typeof value === "boolean") return value;
  return new Copier(LIMITS, variableMask()).copy(value, LIMITS.depth);
}

export class Copier {
  /** The values whose contents, or whose summary, a copy has. */
  readonly outlined: unknown[] = [];
  readonly #ancestors: unknown[] = [];
  #budget: number = MOST_VALUES;

  constructor(
    protected readonly limits: Limits,
    private readonly mask: Mask,
  ) {}

  /** For copying a part of `owner`, which may refer back to it. */
  within(owner: unknown): this {
    this.#ancestors.push(owner);
    return this;
  }

  copy(value: unknown, depth: number): unknown {
    this.#budget--;
    // A primitive that is further down may be equal to another by chance.
    if (isObject(value) ? depth > 0 : this.#ancestors.length < 2) this.outlined.push(value);
    if (typeof value === "string") return this.shorten(value);
    if (typeof value === "function") return new Verbatim(`[Function ${functionName(value) ?? "anonymous"}]`);
    if (typeof value === "number" || typeof value === "bigint")
      return this.mask(String(value)) === String(value) ? value : MASK;
    if (!isObject(value)) return value;
    if (types.isProxy(value)) {
      const flat = flatten(value);
      return flat === value ? new Verbatim("[Proxy]") : this.copy(flat, depth);
    }
    if (Verbatim.is(value)) return value;
    if (types.isDate(value)) return new Date(Date.prototype.getTime.call(value));
    if (types.isRegExp(value)) return new Verbatim(this.shorten(String(new RegExp(value))));
    if (this.#ancestors.includes(value)) return new Verbatim("[Circular]");
    if (types.isNativeError(value)) {
      const message = inheritedValue(value, "message");
      return new Verbatim(
        `[${className(value)}: ${typeof message === "string" ? this.shorten(message) : ""}]`,
      );
    }
    this.#ancestors.push(value);
    try {
      const variables = countVariablesIn(value);
      if (variables !== undefined)
        return new Verbatim(`[process.env, or a copy, with ${variables} variables]`);
      return (
        this.summary?.(value) ??
        (depth > 0 ? this.#outline(value, depth - 1) : new Verbatim(`[${className(value)}]`))
      );
    } catch {
      // Some exotic objects, such as a module that is still loading, cannot be read.
      return new Verbatim(`[${className(value)}]`);
    } finally {
      this.#ancestors.pop();
    }
  }

  fieldsOf(value: object): (readonly [key: string, value: unknown])[] {
    return Object.keys(value).map((key, index) => [
      key,
      index < MOST_KEYS_READ ? propertyOf(value, key) : undefined,
    ]);
  }

  /** What stands for `value`, if its contents are not to be shown. */
  protected summary?(value: object): unknown;

  protected hides?(key: unknown, value: unknown): boolean;

  protected shorten(
    text: string,
    longest: number = this.limits.longestString,
    length: number = text.length,
  ): string {
    // Masked before it is cut, or the cut could leave half a password unrecognised.
    const masked = this.mask(text.slice(0, longest + 1000));
    return masked.length > longest || length > longest + 1000
      ? `${masked.slice(0, longest)}… (${length} characters)`
      : masked;
  }

  #outline(value: object, depth: number): Outline {
    const name = className(value);
    if (types.isMap(value)) {
      return this.#fill(new Outline(name, "map", sizeOf(value)), mapEntries(value), ([key, item]) => ({
        key: this.copy(key, depth),
        value: this.hides?.(key, item) ? MASK : this.copy(item, depth),
      }));
    }
    if (types.isSet(value)) {
      const outline = new Outline(name, "set", sizeOf(value));
      return this.#fill(outline, setValues(value), (item) => ({ value: this.copy(item, depth) }));
    }
    if (Array.isArray(value) || types.isTypedArray(value)) {
      const outline = new Outline(name, "list", Array.isArray(value) ? value.length : sizeOf(value));
      return this.#fill(outline, Array.prototype.keys.call({ length: outline.size }), (index) => ({
        value: this.copy(propertyOf(value, index), depth),
      }));
    }
    const fields = this.fieldsOf(value);
    return this.#fill(new Outline(name, "record", fields.length), fields, ([key, item]) => ({
      key: this.mask(key.slice(0, 1000)).slice(0, 100),
      value: this.copy(item, depth),
    }));
  }

  #fill<T>(outline: Outline, items: Iterable<T>, copyItem: (item: T) => Outline["entries"][number]): Outline {
    for (const item of items) {
      if (outline.entries.length >= this.limits.width || this.#budget <= 0) break;
      outline.entries.push(copyItem(item));
    }
    return outline;
  }
}

function propertyOf(owner: object, key: string | number): unknown {
  const descriptor = Object.getOwnPropertyDescriptor(owner, key);
  if (!descriptor) return new Verbatim("[empty]");
  return "value" in descriptor ? descriptor.value : new Verbatim("[Getter]");
}
