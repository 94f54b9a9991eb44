import { types } from "node:util";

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
