import { parametersOf, type Parameter } from "../../../util/parameters";
import { isThenable } from "../steps/coroutine";
import type { Realm } from "../steps/plan";
import { withConnectionsEnded } from "./servers";
import { closeStream, hasNodesDisposer, isStream } from "./streams";

type DisposeSymbols = Partial<Record<"asyncDispose" | "dispose", symbol>>;
type Method = (this: unknown, ...args: unknown[]) => unknown;

const CALLBACK_NAME = /^_*(cb|fn|done|next|on(Closed?|Done|Complete)|\w*[cC]allback|\w+Cb)_*\d*$/;
const MINIFIED_NAME = /^[\w$]\d*$/;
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
  const close = methodAt("close") ?? methodAt("mockRestore");
  if (isStream(resource) && (dispose ? hasNodesDisposer(dispose) : !close)) {
    return (): unknown => closeStream(resource, dispose);
  }
  if (dispose) return withConnectionsEnded(resource, () => unlessClosed(() => dispose.call(resource)));
  return close && withConnectionsEnded(resource, () => unlessClosed(() => callClose(resource, close)));
}

/** Whether a clean-up waits for a callback, which it is never given. */
export function takesCallback(cleanUp: Method): boolean {
  return cleanUp.length > 0 && parametersOf(cleanUp).some(isCallback);
}

function isCallback({ name, uses }: Parameter): boolean {
  return CALLBACK_NAME.test(name) && uses.length > 0;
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
  const position = parametersOf(close).findIndex(isCallback);
  // Once closed, some never call back.
  if ((resource as { closed?: unknown }).closed === true) return close.call(resource);
  if (position < 0) return closeWithoutCallback(resource, close);
  let result: unknown;
  const calledBack = new Promise<void>((resolve, reject) => {
    const callback = (error: unknown): void => (isFailure(error) ? reject(error) : resolve());
    result = close.call(resource, ...Array<undefined>(position), callback);
  });
  return Promise.all([calledBack, result]);
}

function closeWithoutCallback(resource: object, close: Method): unknown {
  const result = close.call(resource);
  if (isThenable(result) || !mayTakeCallback(close)) return result;
  throw new Error(
    "t.use() cannot tell whether this close() takes a callback, as the function is bound, wrapped or minified. " +
      "It may still be closing, or have failed. Close it with t.defer(() => resource.close()), or " +
      "t.defer(() => promisify(resource.close).call(resource)) if it takes one.",
  );
}

function mayTakeCallback(close: Method): boolean {
  const parameters = parametersOf(close);
  const isUnreadable = ({ name, isRest, uses }: Parameter): boolean =>
    uses.length > 0 && (isRest || MINIFIED_NAME.test(name));
  return parameters.length < close.length || parameters.some(isUnreadable);
}

/** Some callbacks get `true`, an exit code or an event. */
function isFailure(value: unknown): value is Error {
  return Boolean(value) && (typeof value === "string" || typeof (value as Error).message === "string");
}
