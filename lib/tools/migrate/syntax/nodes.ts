import type { NodePath } from "@babel/traverse";
import {
  traverse,
  traverseFast,
  type ArrowFunctionExpression,
  type FunctionExpression,
  type Node,
} from "@babel/types";

export type InlineFunction = NodePath<ArrowFunctionExpression | FunctionExpression>;

export const startOf = (node: Node): number => node.start as number;
export const endOf = (node: Node): number => node.end as number;
export const lineOf = (node: Node): number => node.loc?.start.line ?? 1;

export function contains(outer: Node, inner: Node): boolean {
  return startOf(outer) <= startOf(inner) && endOf(inner) <= endOf(outer);
}

/** Whether `code` has a node of that type, at any depth. */
export function hasNode(code: Node, type: Node["type"]): boolean {
  let found = false;
  traverseFast(code, (node) => {
    found ||= node.type === type;
  });
  return found;
}

export function inlineFunction(path: NodePath | undefined): InlineFunction | undefined {
  return path?.isArrowFunctionExpression() || path?.isFunctionExpression() ? path : undefined;
}

/** The `a` of `a.b().c`. */
export function leftmost(node: Node): Node {
  if (node.type === "MemberExpression" || node.type === "OptionalMemberExpression")
    return leftmost(node.object);
  if (node.type === "CallExpression" || node.type === "OptionalCallExpression") return leftmost(node.callee);
  if (node.type === "TSAsExpression" || node.type === "TSNonNullExpression") return leftmost(node.expression);
  return node;
}

export function leftmostName(node: Node): string | undefined {
  const first = leftmost(node);
  return first.type === "Identifier" ? first.name : undefined;
}

/** The `b` of `a.b`. */
export function memberName(node: Node): string | undefined {
  const isPlain = node.type === "MemberExpression" && !node.computed;
  return isPlain && node.property.type === "Identifier" ? node.property.name : undefined;
}

/** The module that a binding's declaration imports or requires. */
export function moduleOf(declaration: NodePath): string | undefined {
  if (declaration.parent.type === "ImportDeclaration") return declaration.parent.source.value;
  let init: Node | null | undefined = declaration.isVariableDeclarator() ? declaration.node.init : undefined;
  while (init?.type === "MemberExpression") init = init.object;
  return init ? requiredModule(init) : undefined;
}

/** The `a` of `require("a")`. */
export function requiredModule(node: Node): string | undefined {
  if (node.type !== "CallExpression" || node.callee.type !== "Identifier" || node.callee.name !== "require")
    return undefined;
  return node.arguments[0]?.type === "StringLiteral" ? node.arguments[0].value : undefined;
}

/** The text of a name or a string. */
export function keyOf(node: Node | undefined): string | undefined {
  return node?.type === "Identifier" ? node.name : node?.type === "StringLiteral" ? node.value : undefined;
}

/** Whether evaluating it can be left out. */
export function isInert(node: Node | null | undefined): boolean {
  if (
    !node ||
    node.type === "Identifier" ||
    /^(String|Numeric|Boolean|Null|BigInt|RegExp)Literal$/.test(node.type)
  ) {
    return true;
  }
  if (node.type === "TSAsExpression" || node.type === "TSNonNullExpression") return isInert(node.expression);
  if (node.type === "UnaryExpression") return node.operator !== "delete" && isInert(node.argument);
  if (node.type === "ArrayExpression") return node.elements.every(isInert);
  if (node.type === "ObjectExpression") {
    return node.properties.every(
      (each) => each.type === "ObjectProperty" && !each.computed && isInert(each.value),
    );
  }
  if (node.type === "ArrowFunctionExpression")
    return node.body.type === "BlockStatement" && node.body.body.length === 0;
  if (node.type === "NewExpression")
    return /^(Weak)?(Map|Set)$/.test(keyOf(node.callee) ?? "") && node.arguments.length === 0;
  return node.type === "CallExpression" && isMockCall(node.callee) && memberName(node.callee) === "fn";
}

/** `jest.fn(…)`, `mock.mockReturnValue(…)` and the like, which run none of the user's code. */
export function isMockCall(callee: Node): boolean {
  const method = memberName(callee) ?? "";
  return (
    /^mock[A-Z]/.test(method) ||
    (leftmostName(callee) === "jest" && /^(fn|spyOn|mocked|\w+AllMocks)$/.test(method))
  );
}

/** The names that some code may refer to. Local names are among them, which errs on the safe side. */
export function namesIn(code: Node | undefined): (Node & { name: string })[] {
  const names: (Node & { name: string })[] = [];
  if (!code) return names;
  traverse(code, (node, ancestors) => {
    if (node.type !== "Identifier" && node.type !== "JSXIdentifier") return;
    const { node: parent, key } = ancestors.at(-1) ?? {};
    const isLabel =
      (key === "property" || key === "key" || parent?.type === "JSXAttribute") &&
      !(parent && "computed" in parent && parent.computed);
    if (!isLabel) names.push(node);
  });
  return names;
}

/** Whether `await` can go before it without brackets. */
export function isTight({ type }: Node): boolean {
  return /^(Call|Member|New)Expression$|^Identifier$/.test(type);
}
