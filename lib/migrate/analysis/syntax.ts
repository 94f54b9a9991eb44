import type { NodePath } from "@babel/traverse";
import type { ArrowFunctionExpression, FunctionExpression, Node } from "@babel/types";

export type InlineFunction = NodePath<ArrowFunctionExpression | FunctionExpression>;

export const startOf = (node: Node): number => node.start as number;
export const endOf = (node: Node): number => node.end as number;
export const lineOf = (node: Node): number => node.loc?.start.line ?? 1;

export function contains(outer: Node, inner: Node): boolean {
  return startOf(outer) <= startOf(inner) && endOf(inner) <= endOf(outer);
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
  if (init?.type !== "CallExpression" || leftmostName(init.callee) !== "require") return undefined;
  return init.arguments[0]?.type === "StringLiteral" ? init.arguments[0].value : undefined;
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
  if (node.type === "ObjectExpression") return node.properties.length === 0;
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
