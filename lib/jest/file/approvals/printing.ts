import { types } from "node:util";
import { walk } from "../../../core/diagnostics/object-graph";
import { className, isObject, isPlainData, prototypeChain } from "../../../util/reflection";

/** A value as text, or what in it that text would not show. */
export type Printed = { readonly text: string } | { readonly hidden: string };

class NotInJson extends Error {}

/** `snapshot` is what Jest has made of the value. It prints an object that keeps its state private as `Name {}`. */
export function asSnapshot(value: unknown, snapshot: string): Printed {
  if (typeof value === "function" && snapshot.startsWith("[Function")) return { hidden: "a function" };
  if (snapshot.includes(" {}")) {
    const objects = [value, ...walk(value).nodes.flatMap(({ contents }) => contents)].filter(isObject);
    const closed = objects.find(
      (each) => keepsStatePrivate(each) && snapshot.includes(`${className(each)} {}`),
    );
    if (closed) return { hidden: `an instance of ${className(closed)}` };
  }
  return { text: `${snapshot}\n` };
}

export function asJson(value: unknown): Printed {
  function check(this: unknown, _key: string, part: unknown): unknown {
    // JSON leaves out a member that is undefined, as `toEqual` does.
    if (part === undefined && !Array.isArray(this) && value !== undefined) return part;
    const hidden = describeIfNotInJson(part);
    if (hidden) throw new NotInJson(hidden);
    return part;
  }
  try {
    return { text: `${JSON.stringify(value, check, 2)}\n` };
  } catch (error) {
    if (error instanceof NotInJson) return { hidden: error.message };
    if (error instanceof TypeError && error.message.includes("circular"))
      return { hidden: "a circle of objects" };
    throw error;
  }
}

function describeIfNotInJson(part: unknown): string | undefined {
  if (part === undefined || (typeof part === "number" && !Number.isFinite(part))) return String(part);
  if (["function", "symbol", "bigint"].includes(typeof part)) return `a ${typeof part}`;
  if (!isObject(part)) return undefined;
  const isLost =
    types.isMap(part) || types.isSet(part) || types.isNativeError(part) || keepsStatePrivate(part);
  return isLost ? `an instance of ${className(part)}` : undefined;
}

/** An instance that has methods, and no member to show for them. */
function keepsStatePrivate(value: object): boolean {
  if (types.isProxy(value) || isPlainData(value) || types.isMap(value) || types.isSet(value)) return false;
  const classes = [...prototypeChain(value)].slice(1, -1);
  return Object.keys(value).length === 0 && classes.some((each) => Reflect.ownKeys(each).length > 1);
}
