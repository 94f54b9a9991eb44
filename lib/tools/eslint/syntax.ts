import type { Rule, Scope, SourceCode } from "eslint";

export type Node = Rule.Node;
export type NodeOf<Type extends Node["type"]> = Extract<Node, { type: Type }>;
export type FunctionNode = NodeOf<"ArrowFunctionExpression" | "FunctionExpression" | "FunctionDeclaration">;

export function isFunction(node: { type: string } | null | undefined): node is FunctionNode {
  return /^(ArrowFunctionExpression|FunctionExpression|FunctionDeclaration)$/.test(node?.type ?? "");
}

/** The functions around `node`, innermost first. */
export function functionsAround(node: Node): FunctionNode[] {
  const { parent } = node;
  return parent ? [...(isFunction(parent) ? [parent] : []), ...functionsAround(parent)] : [];
}

export function variableOf(source: SourceCode, identifier: NodeOf<"Identifier">): Scope.Variable | undefined {
  for (let scope: Scope.Scope | null = source.getScope(identifier); scope; scope = scope.upper) {
    const variable = scope.set.get(identifier.name);
    if (variable?.defs.length) return variable;
  }
  return undefined;
}

/** The text of a string that has nothing computed in it. */
export function staticText(node: object | undefined): string | undefined {
  const typed = node as Node | undefined;
  if (typed?.type === "Literal") return typeof typed.value === "string" ? typed.value : undefined;
  return typed?.type === "TemplateLiteral" && typed.expressions.length === 0
    ? (typed.quasis[0]?.value.cooked ?? undefined)
    : undefined;
}

export function keyName(key: object, computed: boolean): string | undefined {
  return !computed && "name" in key ? (key.name as string) : staticText(key);
}

/** Looks through TypeScript's `as`, `satisfies`, `!` and type arguments, and through `await` and `?.`. */
export function unwrapped(node: object): Node {
  const { type, expression, argument } = node as { type: string; expression?: object; argument?: object };
  const inner = type === "AwaitExpression" ? argument : /^(TS|Chain)/.test(type) ? expression : undefined;
  return inner ? unwrapped(inner) : (node as Node);
}

export function calledName({ callee }: NodeOf<"CallExpression">): string | undefined {
  const target = unwrapped(callee);
  if (target.type === "Identifier") return target.name;
  return target.type === "MemberExpression" ? keyName(target.property, target.computed) : undefined;
}
