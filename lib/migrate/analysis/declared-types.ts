import type { Node, VariableDeclarator } from "@babel/types";
import { endOf, startOf } from "./syntax";
import type { Variable } from "./variables";

const LITERAL_TYPES: Readonly<Record<string, string>> = {
  StringLiteral: "string",
  NumericLiteral: "number",
  BooleanLiteral: "boolean",
  NullLiteral: "any",
};

export function typeNodeOf({ binding }: Variable): Node | undefined {
  const { typeAnnotation } = binding.identifier;
  if (typeAnnotation && "typeAnnotation" in typeAnnotation) return typeAnnotation.typeAnnotation;
  const { init } = binding.path.node as VariableDeclarator;
  return init?.type === "TSAsExpression" ? init.typeAnnotation : undefined;
}

/** The type as the user wrote it, if they did. */
export function writtenType(variable: Variable, source: string): string | undefined {
  const node = typeNodeOf(variable);
  return node && source.slice(startOf(node), endOf(node));
}

/** The variable's type in TypeScript. Undefined if only the compiler could say. */
export function typeOf(variable: Variable, source: string): string | undefined {
  const { init } = variable.binding.path.node as VariableDeclarator;
  if (!init || (init.type === "Identifier" && init.name === "undefined"))
    return writtenType(variable, source) ?? "any";
  const inferred =
    init.type === "CallExpression"
      ? "jest.Mock"
      : init.type === "ArrayExpression"
        ? "any[]"
        : LITERAL_TYPES[init.type];
  return writtenType(variable, source) ?? inferred;
}
