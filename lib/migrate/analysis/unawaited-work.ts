import type { NodePath } from "@babel/traverse";
import { traverseFast, type CallExpression, type Node } from "@babel/types";
import { within, type Suite, type Tree } from "./suite";
import { endOf, memberName, startOf } from "./syntax";

/** Jest lets pending promises settle between its hooks and tests. Synchronous steps of ours follow each other at once. */
export function checkUnawaitedWork(suite: Suite, tree: Tree): void {
  const hasTearDown = tree.units.some(({ role }) => role === "afterEach");
  for (const call of within(suite.calls, tree.root.fn.node)) {
    const unit = suite.units.get(call.getFunctionParent()?.node as Node);
    if (!unit || !startsAsyncWork(call) || isHandedOn(call)) continue;
    const isDiscarded = call.parent.type === "ExpressionStatement" || call.parent.type === "UnaryExpression";
    if (unit.role === "beforeEach" || (hasTearDown && isDiscarded && !waitsAfter(unit.fn.node, call.node))) {
      tree.refuse(
        call.node,
        "a promise is not awaited, and Jest would let it settle before the next hook or test",
      );
    }
  }
}

function startsAsyncWork({ node: { callee }, scope }: NodePath<CallExpression>): boolean {
  if (/^(then|catch|finally)$/.test(memberName(callee) ?? "")) return true;
  if (callee.type === "Identifier" && callee.name === "queueMicrotask") return true;
  const declaration = callee.type === "Identifier" ? scope.getBinding(callee.name)?.path.node : callee;
  const fn = declaration?.type === "VariableDeclarator" ? declaration.init : declaration;
  return fn !== null && fn !== undefined && "async" in fn && fn.async === true;
}

function isHandedOn({ parent, key, listKey }: NodePath): boolean {
  if (parent.type === "AwaitExpression" || parent.type === "ReturnStatement") return true;
  return key === "body" || key === "object" || listKey === "arguments" || listKey === "elements";
}

function waitsAfter(fn: Node, call: Node): boolean {
  let waits = false;
  traverseFast(fn, (node) => {
    waits ||= node.type === "AwaitExpression" && startOf(node) > endOf(call);
  });
  return waits;
}
