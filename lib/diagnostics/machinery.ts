import { isOpaque } from "./object-graph";
import { className, functionName, isObject, isPlainData, ownValue, prototypeChain } from "../util/reflection";

// What tells one connection or stream from another.
const LABELS: readonly string[] = ["method", "url", "path", "host", "port", "database", "statusCode", "pid"];
const MOST_FIELDS_OF_OWN_EMITTER: number = 12;

export const EMITTER_FIELDS: readonly string[] = ["_events", "_eventsCount", "_maxListeners"];

function isEmitter(value: object): boolean {
  return Object.hasOwn(value, "_eventsCount");
}

function isPlatforms(value: unknown): boolean {
  return isObject(value) && !isPlainData(value) && isOpaque(value);
}

/** A socket, a server, a database's client or the like, whose fields are its library's and not the test's. */
export function isMachinery(value: object): boolean {
  if (isOpaque(value)) return true;
  if (!isEmitter(value)) return false;
  const fields = Object.keys(value).filter((key) => !EMITTER_FIELDS.includes(key));
  const isPool = [...prototypeChain(value)].some((link) =>
    functionName(ownValue(link, "constructor"))?.endsWith("Pool"),
  );
  const wrapsPlatform = fields.some((key) => key.startsWith("_") && isPlatforms(ownValue(value, key)));
  return isPool || wrapsPlatform || fields.length > MOST_FIELDS_OF_OWN_EMITTER;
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
