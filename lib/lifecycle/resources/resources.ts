import { parametersOf } from "../../util/parameters";
import type { Realm } from "../steps/plan";
import { isThenable } from "../steps/thenables";
import { closeStream, hasNodesDisposer, isStream } from "./streams";

type DisposeSymbols = Partial<Record<"asyncDispose" | "dispose", symbol>>;
type Method = (this: unknown, ...args: unknown[]) => unknown;

const CALLBACK_NAME: RegExp = /^_*(cb|fn|done|next|on(Closed?|Done|Complete)|\w*[cC]allback|\w+Cb)_*\d*$/;
const CLOSED_ALREADY: readonly unknown[] = [
  ...["ERR_SERVER_NOT_RUNNING", "ERR_SOCKET_DGRAM_NOT_RUNNING", "ERR_DIR_CLOSED"],
  // ws gives its error no code.
  "The server is not running",
];

/** The function that closes `resource`, if it has one. */
export function disposerOf(resource: unknown, realm: Realm): (() => unknown) | undefined {
  if (resource === null || resource === undefined) return undefined;
  const own = Symbol as DisposeSymbols;
  const users = realm.Symbol as DisposeSymbols;
  const methodAt = (key: PropertyKey | undefined): Method | undefined => {
    const method = key === undefined ? undefined : (resource as Record<PropertyKey, unknown>)[key];
    return typeof method === "function" ? (method as Method) : undefined;
  };
  // jsdom has no dispose symbols, so there `{ [Symbol.dispose]() {} }` is keyed "undefined".
  const keys = [users.asyncDispose, own.asyncDispose, users.dispose ?? "undefined", own.dispose];
  const dispose = keys.map(methodAt).find(Boolean);
  const close = methodAt("close");
  if (isStream(resource) && (dispose ? hasNodesDisposer(dispose) : !close)) {
    return (): unknown => closeStream(resource, dispose);
  }
  if (dispose) return (): unknown => unlessClosed(() => dispose.call(resource));
  return close && ((): unknown => unlessClosed(() => callClose(resource, close)));
}

function unlessClosed(close: () => unknown): unknown {
  const rethrow = (error: unknown): void => {
    const { code, message } = (error ?? {}) as Record<string, unknown>;
    if (!CLOSED_ALREADY.includes(code ?? message)) throw error;
  };
  try {
    const result = close();
    return isThenable(result) ? Promise.resolve(result).catch(rethrow) : result;
  } catch (error) {
    return rethrow(error);
  }
}

/** Only its name tells `close(callback)` from `close(code)` and `close(force)`, to which a function means something else. */
function callClose(resource: object, close: Method): unknown {
  const position = parametersOf(close).findIndex(
    ({ name, uses }) => CALLBACK_NAME.test(name) && uses.length > 0,
  );
  // Once closed, some never call back.
  const isClosed = (resource as { closed?: unknown }).closed === true;
  if (position < 0 || isClosed) {
    return close.call(resource);
  }
  let result: unknown;
  const calledBack = new Promise<void>((resolve, reject) => {
    const callback = (error: unknown): void => (isFailure(error) ? reject(error) : resolve());
    result = close.call(resource, ...Array<undefined>(position), callback);
  });
  return Promise.all([calledBack, result]);
}

/** Some callbacks get `true`, an exit code or an event. */
function isFailure(value: unknown): value is Error {
  return Boolean(value) && (typeof value === "string" || typeof (value as Error).message === "string");
}
