import type { NodePath } from "@babel/traverse";
import { isFunction, traverseFast, type Node, type ReturnStatement } from "@babel/types";
import { takesDone } from "../suite/jest-usage";
import { treeAt, type Suite, type Tree, type Unit } from "../suite/suite";
import { contains, leftmostName, memberName } from "../syntax/nodes";
import { needsZone, wrappingCalledBy } from "../syntax/wrappers";

/** A fixture test is judged by rules that an old test is not. This refuses the tree where they would change a result. */
export function checkTestResults(suite: Suite, tree: Tree): void {
  for (const { name, modifiers } of [tree.root, ...tree.mentions]) {
    if (modifiers.includes("only") || name.node.name === "fit" || name.node.name === "fdescribe")
      tree.refuse(name.node, "it has a .only, which a builder's tests may not have under --ci");
  }
  for (const assertion of unawaitedAssertionsIn(suite)) {
    if ((treeAt(suite, assertion) ?? tree) === tree)
      tree.refuse(assertion, "an assertion is not awaited, and a fixture test would wait for it");
  }
  for (const unit of tree.units) {
    for (const result of resultsToDrop(unit)) {
      if (result.type === "AssignmentExpression" || (!unit.fn.node.async && isPlainValue(result)))
        tree.refuse(result, "a test returns a value, which a fixture test is judged by in another way");
      else if (!unit.fn.node.async && tree.units.some(({ fn }) => needsZone(fn)))
        tree.refuse(result, "a test returns a promise of a value, and awaiting that would leave the zone");
    }
  }
}

/** What a test returns that may resolve to `false`, `null` or a function. Jest ignores those, and we would not. */
export function resultsToDrop(unit: Unit): Node[] {
  if (unit.role !== "test" || takesDone(unit) || wrappingCalledBy(unit.fn)) return [];
  return resultsOf(unit.fn.node).filter((result) => !givesNothing(result, unit.fn, 0));
}

export function returnsIn(body: Node): ReturnStatement[] {
  const returns: ReturnStatement[] = [];
  let inner: Node | undefined;
  traverseFast(body, (node) => {
    if (inner && contains(inner, node)) return;
    if (isFunction(node)) inner = node;
    else if (node.type === "ReturnStatement") returns.push(node);
  });
  return returns;
}

function resultsOf({ body }: { readonly body: Node }): Node[] {
  return body.type === "BlockStatement" ? returnsIn(body).flatMap(({ argument }) => argument ?? []) : [body];
}

function givesNothing(node: Node, at: NodePath, depth: number): boolean {
  const returnsNothing = (fn: Node | null | undefined): boolean =>
    isFunction(fn) && depth < 3 && resultsOf(fn).every((result) => givesNothing(result, at, depth + 1));
  if (node.type === "AwaitExpression") return givesNothing(node.argument, at, depth);
  if (node.type === "UnaryExpression") return node.operator === "void";
  if (node.type === "Identifier") return node.name === "undefined";
  if (node.type !== "CallExpression") return false;
  const { callee, arguments: args } = node;
  const method = memberName(callee);
  if (method === "then") return args.length > 0 && args.every(returnsNothing);
  if (callee.type === "MemberExpression" && (method === "catch" || method === "finally"))
    return givesNothing(callee.object, at, depth) && (method === "finally" || args.every(returnsNothing));
  if (leftmostName(node) === "expect") return true;
  const binding = callee.type === "Identifier" ? at.scope.getBinding(callee.name) : undefined;
  const declaration = binding?.constant ? binding.path.node : undefined;
  return returnsNothing(declaration?.type === "VariableDeclarator" ? declaration.init : declaration);
}

/** Whether it is sure to be no promise. */
function isPlainValue({ type }: Node): boolean {
  return /Literal$|^(Binary|Unary|Update|Array|Object|Function|ArrowFunction)Expression$/.test(type);
}

const unawaited: WeakMap<Suite, Node[]> = new WeakMap();

function unawaitedAssertionsIn(suite: Suite): Node[] {
  let found = unawaited.get(suite);
  if (found) return found;
  unawaited.set(suite, (found = []));
  traverseFast(suite.file, (node) => {
    if (node.type !== "ExpressionStatement") return;
    const { expression } = node;
    const value = expression.type === "UnaryExpression" ? expression.argument : expression;
    if (isAsyncAssertion(value)) found.push(value);
  });
  return found;
}

function isAsyncAssertion(node: Node): boolean {
  if (node.type === "CallExpression") return isAsyncAssertion(node.callee);
  if (node.type !== "MemberExpression") return false;
  const name = memberName(node);
  return name === "resolves" || name === "rejects"
    ? leftmostName(node) === "expect"
    : isAsyncAssertion(node.object);
}
