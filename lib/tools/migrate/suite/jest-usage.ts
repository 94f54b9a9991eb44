import { isFunction, type Node } from "@babel/types";
import { exportedFunction } from "../syntax/declarations";
import type { JestCall } from "../syntax/jest-calls";
import { hasNode, inlineFunction, leftmostName, memberName } from "../syntax/nodes";
import { isSynchronous, wrapperOf, wrappingCalledBy } from "../syntax/wrappers";
import { importOf } from "./outside-code";
import { callbackOf, within, type Suite, type Tree, type Unit } from "./suite";

const MODIFIERS: ReadonlySet<string> = new Set(["skip", "only", "each", "todo", "failing"]);
const SHORTEST_LIMIT_FOR_A_HOOK = 1000;
// Well-known functions of packages, none of which has a parameter.
const TAKES_NOTHING = /^(\w+AllMocks|clearAllTimers|useRealTimers|resetModules|cleanup|cleanAll)$/;

/** Refuses the tree if it uses anything of Jest's that fixtures do differently. */
export function checkJestUsage(suite: Suite, tree: Tree): void {
  for (const block of tree.blocks) {
    const isPlain =
      block.call.node.arguments.length === 2 && (block.table || block.fn.node.params.length === 0);
    if (!isPlain || block.fn.node.async) tree.refuse(block.call.node, "a describe has unusual arguments");
  }
  for (const mention of tree.mentions) checkMention(tree, mention);
  const hooksMayWait = tree.units.some(mayWaitUnderTestsLimit);
  for (const unit of tree.units) checkUnit(unit, hooksMayWait);
  for (const path of within(suite.dynamics, tree.root.call.node)) {
    if (path.isIdentifier({ name: "eval" })) tree.refuse(path.node, "eval could use any variable");
    const owner = path.findParent(
      (each) => each.isClass() || (each.isFunction() && !each.isArrowFunctionExpression()),
    );
    if (owner && suite.units.has(owner.node)) tree.refuse(path.node, "a test or hook uses this or arguments");
  }
}

function checkMention(tree: Tree, mention: JestCall): void {
  const { name, role, modifiers, call } = mention;
  const spelling = [name.node.name, ...modifiers].join(".");
  if (role === "beforeAll" || role === "afterAll") return;
  if (modifiers.includes("concurrent"))
    return tree.refuse(name.node, "Jest runs no hooks for a concurrent test");
  if (!call || modifiers.some((modifier) => !MODIFIERS.has(modifier))) {
    return tree.refuse(name.node, `${spelling} is used in a way that cannot be followed`);
  }
  if (modifiers.includes("todo") || inlineFunction(callbackOf(mention))) return;
  tree.refuse(
    name.node,
    `${spelling} is given ${role === "describe" ? "no inline function" : "a function that may take done"}`,
  );
}

/** Whether a test or hook is given, by name or from a wrapper, a function that is known to have no parameters. */
export function isGivenPlainFunction(mention: JestCall, fileName: string): boolean {
  const callback =
    mention.role === "describe" || mention.role.endsWith("All") || mention.table
      ? undefined
      : callbackOf(mention);
  if (callback && wrapperOf(callback)) return !hasNode(callback.node, "ThisExpression");
  if (
    !callback ||
    !(
      callback.isIdentifier() ||
      (callback.isMemberExpression() && callback.node.object.type === "Identifier")
    )
  )
    return false;
  const { node, scope } = callback as typeof mention.name;
  const binding = scope.getBinding(leftmostName(node) ?? "");
  const imported = binding && importOf(binding, node);
  if (!binding || (imported && !imported.specifier.startsWith(".")))
    return TAKES_NOTHING.test(memberName(node) ?? node.name);
  const local: Node | null | undefined = binding.path.isVariableDeclarator()
    ? binding.path.node.init
    : binding.path.node;
  const fn = imported
    ? exportedFunction(fileName, imported)
    : callback.isIdentifier() && binding.constant
      ? local
      : undefined;
  if (!isFunction(fn) || fn.generator || fn.params.some(({ type }) => type !== "AssignmentPattern"))
    return false;
  return !hasNode(fn, "ThisExpression");
}

function checkUnit(unit: Unit, hooksMayWait: boolean): void {
  const { tree, call, fn, role, block, table } = unit;
  const third = call.node.arguments[2];
  if (fn.node.generator) tree.refuse(fn.node, `a ${role} is a generator`);
  if (takesDone(unit)) {
    const [done, ...others] = fn.node.params;
    const uses = done?.type === "Identifier" ? fn.scope.getOwnBinding(done.name)?.referencePaths : undefined;
    const isPlain =
      uses?.every(
        ({ key, parent }) => key !== "object" || /^(bind|call|apply)$/.test(memberName(parent) ?? ""),
      ) &&
      others.length === 0 &&
      !table &&
      !fn.node.async;
    if (!isPlain) tree.refuse(fn.node, `a ${role} takes done in a way that cannot become a promise`);
  }
  if (role !== "test") {
    const isDirect =
      call.parent.type === "ExpressionStatement" && call.parentPath.parent === block.fn.node.body;
    if (!isDirect) tree.refuse(call.node, `a ${role} is declared by a condition, a loop or a function`);
  } else if (third?.type === "NumericLiteral" && third.value < SHORTEST_LIMIT_FOR_A_HOOK && hooksMayWait) {
    tree.refuse(third, "a test's short timeout would also apply to the async hooks");
  }
}

function mayWaitUnderTestsLimit(unit: Unit): boolean {
  return unit.role !== "test" && unit.call.node.arguments.length === 1 && mayWait(unit);
}

export function mayWait({ fn }: Unit): boolean {
  const { async, body, params } = fn.node;
  const returns = body.type !== "BlockStatement" || body.body.some(({ type }) => type === "ReturnStatement");
  return async || params.length > 0 || (returns && !isSynchronous(wrappingCalledBy(fn)));
}

export function takesDone({ fn, table }: Unit): boolean {
  const params = fn.node.params.filter(({ type }) => type !== "AssignmentPattern" && type !== "RestElement");
  if (!table) return fn.node.params.length > 0;
  const last = params.at(-1);
  if (last?.type === "Identifier" && /^(done|cb|callback|this)$/.test(last.name)) return true;
  if (!table.isCallExpression()) return params.length > 1;
  const [rows] = table.node.arguments;
  // Jest passes done to a body with more parameters than its row has cells.
  const cellsOf = (row: Node | null): number => {
    if (row?.type === "ArrayExpression")
      return row.elements.some((cell) => cell?.type === "SpreadElement") ? Infinity : row.elements.length;
    return row?.type === "ObjectExpression" || row?.type.endsWith("Literal") ? 1 : Infinity;
  };
  return rows?.type === "ArrayExpression" && rows.elements.some((row) => cellsOf(row) < params.length);
}
