import type { NodePath } from "@babel/traverse";
import type { CallExpression } from "@babel/types";
import { hasNode, keyOf, memberName } from "./nodes";

const WRAPPERS: ReadonlySet<string> = new Set(["fakeAsync", "waitForAsync", "inject"]);

/** Which of Angular's functions this is a call of, if it is one that makes a test or hook out of a callback. */
export function wrapperOf(path: NodePath | null | undefined): string | undefined {
  if (!path?.isCallExpression() || path.node.callee.type !== "Identifier") return undefined;
  const { node, parent } = path.scope.getBinding(path.node.callee.name)?.path ?? {};
  const isAngulars = parent?.type === "ImportDeclaration" && parent.source.value === "@angular/core/testing";
  const name = node?.type === "ImportSpecifier" && node.imported.type === "Identifier" && node.imported.name;
  return isAngulars && name && WRAPPERS.has(name) ? name : undefined;
}

/** Whether `fn` is a callback that has run to its end before the statement that passes it does, as `act`'s has. */
export function runsAtOnce(fn: NodePath): boolean {
  const { node, parent, parentPath, listKey } = fn;
  if (parent.type !== "CallExpression" || listKey !== "arguments" || !/Function/.test(node.type))
    return false;
  const isAsync = "async" in node && node.async;
  if (isWrappedAndCalled(fn)) return !isAsync;
  const isKnown = /^(act|isolateModules(Async)?|runInAction)$/.test(
    memberName(parent.callee) ?? keyOf(parent.callee) ?? "",
  );
  return isKnown && (!isAsync || parentPath?.parent.type === "AwaitExpression");
}

/** Whether `fn` is the callback of `fakeAsync(fn)()`, with any wrappers in between. */
function isWrappedAndCalled({ parentPath, listKey }: NodePath): boolean {
  if (!parentPath || listKey !== "arguments" || !wrapperOf(parentPath)) return false;
  return parentPath.key === "callee" || isWrappedAndCalled(parentPath);
}

/** The `fakeAsync(…)` of `() => fakeAsync(…)()`. */
export function wrappingCalledBy(fn: NodePath): NodePath<CallExpression> | undefined {
  if (!fn.isArrowFunctionExpression() || fn.node.params.length > 0) return undefined;
  const body = fn.get("body");
  if (body.node.extra?.parenthesized) return undefined;
  const callee = body.isCallExpression() ? body.get("callee") : undefined;
  return callee?.isCallExpression() && wrapperOf(callee) ? callee : undefined;
}

/** Whether what a wrapper made has finished by the time that it returns. */
export function isSynchronous(wrapping: NodePath<CallExpression> | undefined): boolean {
  const callback = wrapping?.get("arguments").at(-1);
  if (!callback || wrapperOf(wrapping) === "waitForAsync") return false;
  if (callback.isCallExpression()) return wrapperOf(callback) !== undefined && isSynchronous(callback);
  if (!callback.isFunction() || callback.node.async || callback.node.body.type !== "BlockStatement")
    return false;
  return !hasNode(callback.node, "ReturnStatement");
}

/** Whether a test or hook needs code to have run in zone.js's zone, which a native `await` leaves. */
export function needsZone(fn: NodePath): boolean {
  const wrapping = wrappingCalledBy(fn);
  return [wrapping, wrapping?.get("arguments").at(-1)].some((call) => /Async$/.test(wrapperOf(call) ?? ""));
}
