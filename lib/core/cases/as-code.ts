import { types } from "node:util";
import { className, isObject, isPlainData, mapEntries, setValues } from "../../util/reflection";

const MOST_PARTS = 200;
const LONGEST = 2000;
const NAME = /^[A-Za-z_$][\w$]*$/;

class NotWritable extends Error {}

/** JavaScript that makes an equal value. It is undefined for what has no literal, and for what is too long to paste. */
export function asCode(root: unknown): string | undefined {
  const seen = new Set<object>();
  let parts = 0;
  const refuse = (): never => {
    throw new NotWritable();
  };
  const listOf = (items: Iterable<unknown>): string => `[${Array.from(items, write).join(", ")}]`;

  function write(value: unknown): string {
    if (++parts > MOST_PARTS || typeof value === "function" || typeof value === "symbol") refuse();
    if (typeof value === "string") return JSON.stringify(value);
    if (typeof value === "bigint") return `${value}n`;
    if (!isObject(value)) return Object.is(value, -0) ? "-0" : String(value);
    // One object in two places cannot be written as one literal.
    if (seen.has(value) || types.isProxy(value)) refuse();
    seen.add(value);
    const name = className(value);
    if (types.isDate(value) && name === "Date")
      return `new Date(${Number.isNaN(value.getTime()) ? "NaN" : `"${value.toISOString()}"`})`;
    if (types.isMap(value) && name === "Map") return `new Map(${listOf(mapEntries(value))})`;
    if (types.isSet(value) && name === "Set") return `new Set(${listOf(setValues(value))})`;
    if (types.isTypedArray(value) && (name === value[Symbol.toStringTag] || name === "Buffer"))
      return `${name}.from(${listOf(value)})`;
    if (!isPlainData(value) || Object.getOwnPropertySymbols(value).length > 0) refuse();
    const members = Object.keys(value).map((key): [string, unknown] => {
      const descriptor = Object.getOwnPropertyDescriptor(value, key) ?? {};
      return "value" in descriptor ? [key, descriptor.value] : refuse();
    });
    if (Array.isArray(value))
      return name === "Array" && members.length === value.length
        ? listOf(members.map(([, item]) => item))
        : refuse();
    const literal =
      members.length === 0
        ? "{}"
        : `{ ${members.map(([key, item]) => `${keyOf(key)}: ${write(item)}`).join(", ")} }`;
    return Object.getPrototypeOf(value) === null ? `Object.assign(Object.create(null), ${literal})` : literal;
  }

  try {
    const code = write(root);
    return code.length <= LONGEST ? code : undefined;
  } catch (error) {
    if (error instanceof NotWritable) return undefined;
    throw error;
  }
}

function keyOf(key: string): string {
  if (key === "__proto__") return '["__proto__"]';
  return NAME.test(key) ? key : JSON.stringify(key);
}
