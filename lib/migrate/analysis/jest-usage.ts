import type { NodePath } from "@babel/traverse";
import type { Node } from "@babel/types";
import type { JestCall } from "./jest-calls";
import { callbackOf, within, type Suite, type Tree, type Unit } from "./suite";
import { inlineFunction, leftmostName, memberName } from "./syntax";

const MODIFIERS: ReadonlySet<string> = new Set(["skip", "only", "each", "todo", "failing"]);
const SHORTEST_LIMIT_FOR_A_HOOK: number = 1000;

/** Refuses the tree if it uses anything of Jest's that fixtures do differently. */
export function checkJestUsage(suite: Suite, tree: Tree): void {
  const { root } = tree;
  if (root.table) tree.refuse(root.call.node, "a top-level describe.each cannot be a rootContext");
  for (const block of tree.blocks) {
    const isPlain =
      block.call.node.arguments.length === 2 && (block.table || block.fn.node.params.length === 0);
    if (!isPlain || block.fn.node.async) tree.refuse(block.call.node, "a describe has unusual arguments");
  }
  for (const mention of tree.mentions) checkMention(tree, mention);
  for (const unit of tree.units) checkUnit(unit);
  for (const path of within(suite.dynamics, root.call.node)) {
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
  const callback = callbackOf(mention);
  if (modifiers.includes("todo") || inlineFunction(callback)) return;
  if (role !== "afterEach" && role !== "test")
    return tree.refuse(name.node, `${spelling} is not given an inline function`);
  if (mention.table || call.node.arguments.length > (role === "test" ? 3 : 1) || !takesNothing(callback)) {
    tree.refuse(name.node, `${spelling} is given a function that may take done`);
  }
}

function takesNothing(callback: NodePath | undefined): boolean {
  if (callback && leftmostName(callback.node) === "jest")
    return /AllMocks$/.test(memberName(callback.node) ?? "");
  const binding = callback?.isIdentifier() ? callback.scope.getBinding(callback.node.name) : undefined;
  const declared = binding?.path.isVariableDeclarator() ? binding.path.node.init : binding?.path.node;
  return (
    binding?.constant === true && declared?.type === "ArrowFunctionExpression" && declared.params.length === 0
  );
}

function checkUnit(unit: Unit): void {
  const { tree, call, fn, role, block } = unit;
  const [, second, third] = call.node.arguments;
  if (fn.node.generator) tree.refuse(fn.node, `a ${role} is a generator`);
  if (takesDone(unit)) tree.refuse(fn.node, `a ${role} takes done`);
  if (role !== "test") {
    if (second) tree.refuse(second, `a ${role} has its own timeout, and a fixture's steps use the test's`);
    const isDirect =
      call.parent.type === "ExpressionStatement" && call.parentPath.parent === block.fn.node.body;
    if (!isDirect) tree.refuse(call.node, `a ${role} is declared by a condition, a loop or a function`);
  } else if (
    third?.type === "NumericLiteral" &&
    third.value < SHORTEST_LIMIT_FOR_A_HOOK &&
    tree.units.some(mayWait)
  ) {
    tree.refuse(third, "a test's short timeout would also apply to the async hooks");
  }
}

function mayWait({ role, fn }: Unit): boolean {
  const { async, body } = fn.node;
  const returns = body.type !== "BlockStatement" || body.body.some(({ type }) => type === "ReturnStatement");
  return role !== "test" && (async || returns);
}

function takesDone({ fn, table }: Unit): boolean {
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
