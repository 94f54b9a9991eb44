import type { NodePath } from "@babel/traverse";
import { traverseFast, type CallExpression, type Node } from "@babel/types";
import { takesDone } from "../suite/jest-usage";
import { within, type Suite, type Tree, type Unit } from "../suite/suite";
import { contains, endOf, keyOf, leftmostName, memberName, startOf } from "../syntax/nodes";

/** Jest lets pending promises settle between its hooks and tests. Synchronous steps of ours follow each other at once. */
export function checkUnawaitedWork(suite: Suite, tree: Tree): void {
  const hasTearDown = tree.units.some(({ role }) => role === "afterEach");
  for (const call of within(suite.calls, tree.root.fn.node)) {
    const unit = suite.units.get(call.getFunctionParent()?.node as Node);
    if (!unit || !startsAsyncWork(call) || isHandedOn(call)) continue;
    const isDiscarded = call.parent.type === "ExpressionStatement" || call.parent.type === "UnaryExpression";
    if (unit.role === "beforeEach") tree.settles = true;
    else if (hasTearDown && isDiscarded && !waitsAfter(unit.fn.node, call.node) && !callsDone(unit, call)) {
      tree.refuse(
        call.node,
        "a promise is not awaited, and Jest would let it settle before the next hook or test",
      );
    }
  }
}

/** Whether what a hook returns may be a promise, which Jest would wait for. */
export function mayBePromise(value: Node, { fn }: Unit): boolean {
  if (/Literal$|^(Await|Binary|Unary|Update|Array|Function|ArrowFunction)Expression$|^JSX/.test(value.type))
    return false;
  if (value.type === "ObjectExpression")
    return value.properties.some((each) => each.type === "SpreadElement" || keyOf(each.key) === "then");
  if (value.type === "NewExpression") {
    const name = keyOf(value.callee) ?? "";
    return name === "Promise" || fn.scope.hasBinding(name, { noGlobals: true }) || !(name in globalThis);
  }
  if (
    value.type !== "CallExpression" ||
    value.callee.type !== "MemberExpression" ||
    leftmostName(value) !== "jest"
  )
    return true;
  const method = memberName(value.callee) ?? "";
  return value.callee.object.type === "Identifier"
    ? /Async$|^require/.test(method)
    : !method.startsWith("mock");
}

function startsAsyncWork({ node: { callee, arguments: args }, scope }: NodePath<CallExpression>): boolean {
  const method = memberName(callee) ?? "";
  if (callee.type === "MemberExpression" && /^(then|catch|finally)$/.test(method)) {
    // A router or an exception filter may have a method of that name too.
    const takesCallbacks =
      args.length > 0 &&
      args.length <= (method === "then" ? 2 : 1) &&
      !/Literal$|^(Object|Array|New)/.test(args.at(-1)?.type ?? "");
    const declaration =
      callee.object.type === "Identifier" ? scope.getBinding(callee.object.name)?.path.node : undefined;
    return (
      takesCallbacks &&
      !(declaration?.type === "VariableDeclarator" && declaration.init?.type === "ObjectExpression")
    );
  }
  if (callee.type === "Identifier" && callee.name === "queueMicrotask") return true;
  const declaration = callee.type === "Identifier" ? scope.getBinding(callee.name)?.path.node : callee;
  const fn = declaration?.type === "VariableDeclarator" ? declaration.init : declaration;
  return fn !== null && fn !== undefined && "async" in fn && fn.async === true;
}

function isHandedOn({ parent, key, listKey }: NodePath): boolean {
  if (parent.type === "AwaitExpression" || parent.type === "ReturnStatement") return true;
  return key === "body" || key === "object" || listKey === "arguments" || listKey === "elements";
}

/** Jest waits for `done`, and so for the promise that leads to it. */
function callsDone(unit: Unit, call: NodePath): boolean {
  const { fn } = unit;
  const [done] = takesDone(unit) ? fn.node.params : [];
  const uses = done?.type === "Identifier" ? fn.scope.getOwnBinding(done.name)?.referencePaths : undefined;
  return uses?.some(({ node }) => contains(call.node, node)) ?? false;
}

function waitsAfter(fn: Node, call: Node): boolean {
  let waits = false;
  traverseFast(fn, (node) => {
    waits ||= node.type === "AwaitExpression" && startOf(node) > endOf(call);
  });
  return waits;
}
