import type { AnyNode } from "acorn";
import { lazy } from "./unmocked";

export const acorn = lazy(() => require("acorn") as typeof import("acorn"));

export function forEachChild(node: AnyNode, visit: (child: AnyNode) => void): void {
  for (const key in node) {
    const value: unknown = node[key as keyof AnyNode];
    if (Array.isArray(value)) for (const item of value) visitIfNode(item, visit);
    else visitIfNode(value, visit);
  }
}

function visitIfNode(value: unknown, visit: (child: AnyNode) => void): void {
  if (typeof value === "object" && value !== null && "type" in value) visit(value as AnyNode);
}

/** The names that a parameter or a declaration's left side binds. */
export function boundNames(pattern: AnyNode | null | undefined): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ObjectPattern":
      return pattern.properties.flatMap((each) => boundNames(each.type === "Property" ? each.value : each));
    case "ArrayPattern":
      return pattern.elements.flatMap(boundNames);
    case "AssignmentPattern":
      return boundNames(pattern.left);
    case "RestElement":
      return boundNames(pattern.argument);
    default:
      return [];
  }
}

export function isFunction({ type }: AnyNode): boolean {
  return (
    type === "FunctionDeclaration" || type === "FunctionExpression" || type === "ArrowFunctionExpression"
  );
}
