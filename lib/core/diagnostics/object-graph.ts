import { createHash } from "node:crypto";
import { types } from "node:util";
import {
  className,
  functionName,
  inheritedValue,
  isObject,
  isPlainData,
  mapEntries,
  ownValue,
  prototypeChain,
  setValues,
  sizeOf,
} from "../../util/reflection";
import { partsOf } from "../lifecycle/extended-fixture";

const MOST_ENTRIES_IN_AN_OBJECT = 10_000;
const MOST_ENTRIES_IN_A_WALK = 50_000;
const MOST_BYTES = 2 ** 20;

// The platform's own objects change by themselves, and lead to everything else in the process or page.
const OPAQUE_CLASSES: ReadonlySet<string | undefined> = new Set([
  ...["Stream", "Server", "Socket", "Agent", "ChildProcess", "Worker", "Timeout", "Immediate", "process"],
  ...["Node", "Window", "Promise", "AsyncLocalStorage", "Console", "FiberNode", "FiberRootNode"],
]);
// What tells the platform's class from a user's class of the same name.
const PLATFORM_MEMBERS: readonly string[] = [
  ...["pipe", "getConnections", "addRequest", "hasRef", "unref", "hrtime", "then", "enterWith", "groupEnd"],
  ...["nodeType", "addEventListener", "memoizedProps", "containerInfo"],
];

export function isOpaque(value: object): boolean {
  if (types.isProxy(value) || types.isModuleNamespaceObject(value) || Object.hasOwn(value, "globalThis"))
    return true;
  const chain = [...prototypeChain(value)];
  return (
    chain.some((link) => OPAQUE_CLASSES.has(functionName(ownValue(link, "constructor")))) &&
    chain.some((link) => PLATFORM_MEMBERS.some((member) => Object.hasOwn(link, member)))
  );
}

/** An object's own contents, one level deep, as keys and values in turn. */
export type Contents = readonly unknown[];

export function contentsOf(value: object): Contents {
  const contents: unknown[] = [];
  const add = (key: unknown, item: unknown): boolean =>
    contents.push(key, item) < 2 * MOST_ENTRIES_IN_AN_OBJECT;
  if (ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value)) return ["bytes", digestOf(value)];
  if (types.isDate(value)) return ["time", Date.prototype.getTime.call(value)];
  if (Array.isArray(value)) {
    add("length", value.length);
    for (let index = 0; index < value.length; index++) if (!add(index, ownValue(value, index))) break;
    return contents;
  }
  if (types.isMap(value)) {
    add("size", sizeOf(value));
    for (const [key, item] of mapEntries(value)) if (!add(key, item)) break;
  } else if (types.isSet(value)) {
    add("size", sizeOf(value));
    let position = 0;
    for (const item of setValues(value)) if (!add(position++, item)) break;
  }
  for (const key of Object.keys(value)) if (!add(key, ownValue(value, key))) break;
  return contents;
}

function digestOf(bytes: ArrayBufferView | ArrayBufferLike): string {
  const length = Math.min(bytes.byteLength, MOST_BYTES);
  if (length === 0) return "";
  const view = ArrayBuffer.isView(bytes)
    ? new Uint8Array(bytes.buffer, bytes.byteOffset, length)
    : new Uint8Array(bytes, 0, length);
  return createHash("sha1").update(view).digest("base64");
}

export function sameContents(before: Contents, now: Contents): boolean {
  return before.length === now.length && before.every((item, index) => Object.is(item, now[index]));
}

export interface GraphNode {
  readonly value: object;
  readonly contents: Contents;
  readonly parent: GraphNode | undefined;
  readonly key: unknown;
}

/** The objects that `root` holds, nearest first and up to a bound. `complete` is false if the bound was reached. */
export function walk(
  root: unknown,
  isExempt: (value: object) => boolean = () => false,
): { nodes: GraphNode[]; complete: boolean } {
  const nodes: GraphNode[] = [];
  const seen = new Set<object>();
  let budget = MOST_ENTRIES_IN_A_WALK;
  const reach = (value: unknown, parent: GraphNode | undefined, key: unknown): void => {
    if (!isObject(value) || budget <= 0 || seen.has(value)) return;
    seen.add(value);
    for (const part of partsOf(value)) reach(part, parent, key);
    if (isExempt(value) || isOpaque(value)) return;
    const contents = contentsOf(value);
    budget -= 1 + contents.length / 2;
    nodes.push({ value, contents, parent, key });
  };
  reach(root, undefined, undefined);
  for (const node of nodes) {
    for (let index = 0; index < node.contents.length; index += 2) {
      reach(node.contents[index], node, "keys()");
      reach(node.contents[index + 1], node, node.contents[index]);
    }
  }
  return { nodes, complete: budget > 0 };
}

// What tells one connection or stream from another.
const LABELS: readonly string[] = ["method", "url", "path", "host", "port", "database", "statusCode", "pid"];
const MOST_FIELDS_OF_OWN_DATABASE = 8;
const MOST_FIELDS_OF_OWN_EMITTER = 12;

export const EMITTER_FIELDS: readonly string[] = ["_events", "_eventsCount", "_maxListeners"];

function isEmitter(value: object): boolean {
  return Object.hasOwn(value, "_eventsCount");
}

function isPlatforms(value: unknown): boolean {
  return isObject(value) && !isPlainData(value) && isOpaque(value);
}

/** A socket, a server, a database's client or the like, whose fields are its library's and not the test's. */
export function isLibraryObject(value: object): boolean {
  if (isOpaque(value) || isDatabaseClient(value)) return true;
  if (!isEmitter(value)) return false;
  const fields = Object.keys(value).filter((key) => !EMITTER_FIELDS.includes(key));
  const isPool = [...prototypeChain(value)].some((link) =>
    functionName(ownValue(link, "constructor"))?.endsWith("Pool"),
  );
  const wrapsPlatform = fields.some((key) => key.startsWith("_") && isPlatforms(ownValue(value, key)));
  return isPool || wrapsPlatform || fields.length > MOST_FIELDS_OF_OWN_EMITTER;
}

/** A project's own fake of a database has such methods too, but few fields. */
export function isDatabaseClient(value: object): boolean {
  const hasAny = (...methods: string[]): boolean =>
    methods.some((name) => typeof inheritedValue(value, name) === "function");
  if (isPlainData(value) || !hasAny("query", "prepare") || !hasAny("close", "end")) return false;
  return Object.keys(value).length > MOST_FIELDS_OF_OWN_DATABASE || isMinified(className(value));
}

export function isMinified(name: string): boolean {
  return /^[A-Za-z_$]{1,2}$/.test(name) && !/^D[bB]$/.test(name);
}

/** The few fields that identify it. */
export function labelsOf(machine: object): [string, unknown][] {
  return LABELS.map((key): [string, unknown] => [key, ownValue(machine, key)]).filter(
    ([, value]) => value && (typeof value === "string" || typeof value === "number"),
  );
}

/** For a library's wrapper round the test's own data, the fields that hold that data. */
export function wrappedDataOf(value: object): [string, unknown][] | undefined {
  const own = (key: string): unknown => ownValue(value, key);
  const pick = (...keys: string[]): [string, unknown][] => keys.map((key) => [key, own(key)]);
  if (className(value).endsWith("ComponentFixture") && own("componentInstance"))
    return pick("componentInstance", "nativeElement");
  if (typeof own("status") !== "number" || !own("headers") || !isObject(own("request"))) return undefined;
  // Axios's response, and then superagent's, whose `body` is a getter that falls back on `_body`.
  if (own("config")) return pick("status", "data");
  if (!own("res")) return undefined;
  const body = own("body") ?? own("_body") ?? (own("res") && ownValue(own("res") as object, "body"));
  const isEmpty =
    body === undefined ||
    (isObject(body) && isPlainData(body) && !Array.isArray(body) && Object.keys(body).length === 0);
  return [...pick("status"), isEmpty && own("text") ? ["text", own("text")] : ["body", body ?? {}]];
}
