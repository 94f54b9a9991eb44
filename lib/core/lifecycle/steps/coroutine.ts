import { types } from "node:util";

/**
 * Work that yields a promise only when it has to wait, so synchronous steps cost none.
 * It may also yield a function, to have it called on a short stack: each `expect` captures every frame below it.
 */
export type Coroutine<T> = Generator<Promise<unknown> | (() => unknown), T, unknown>;

export function* waitFor<T>(promise: Promise<T>): Coroutine<T> {
  return (yield promise) as T;
}

/** Runs `coroutine` synchronously as far as it can. */
export function drive<T>(coroutine: Coroutine<T>): T | Promise<T> {
  let next = coroutine.next();
  while (!next.done) {
    const result = typeof next.value === "function" ? next.value() : next.value;
    if (result instanceof Promise) return driveAsync(coroutine, result);
    next = coroutine.next(result);
  }
  return next.value;
}

async function driveAsync<T>(coroutine: Coroutine<T>, pending: Promise<unknown>): Promise<T> {
  let next = coroutine.next(await pending);
  while (!next.done) {
    const result = typeof next.value === "function" ? next.value() : next.value;
    next = coroutine.next(result instanceof Promise ? await result : result);
  }
  return next.value;
}

/** Names the function that is on the stack of every step after an async one. A test framework may look for its own there. */
export function nameAsyncCaller(name: string): void {
  Object.defineProperty(driveAsync, "name", { value: name });
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  const isObject = (typeof value === "object" && value !== null) || typeof value === "function";
  return isObject && typeof (value as { then?: unknown }).then === "function";
}

/** Tells promises, those of zone.js and Bluebird too, from query builders and mocks that merely have a `then`. */
export function isPromise(thenable: PromiseLike<unknown>): boolean {
  if (types.isPromise(thenable)) return true;
  if (types.isProxy(thenable)) return false;
  const maker = (thenable as { constructor?: { resolve?: unknown; all?: unknown } }).constructor;
  return typeof maker?.resolve === "function" && typeof maker.all === "function";
}
