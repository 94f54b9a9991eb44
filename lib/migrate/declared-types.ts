import { traverseFast, type Node, type VariableDeclarator } from "@babel/types";
import type { Block } from "./suite";
import { endOf, startOf } from "./syntax";
import type { Variable } from "./variables";

const LITERAL_TYPES: Readonly<Record<string, string>> = {
  StringLiteral: "string",
  NumericLiteral: "number",
  BooleanLiteral: "boolean",
  NullLiteral: "any",
};

function typeNodeOf({ binding }: Variable): Node | undefined {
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

/** A name in the variable's type that is declared inside `block`, and so means nothing at its `describe`. */
export function localNameInType(variable: Variable, block: Block): string | undefined {
  const { body } = block.fn.node;
  const locals = new Set(Object.keys(block.fn.scope.bindings));
  for (const statement of body.type === "BlockStatement" ? body.body : []) {
    if ("id" in statement && statement.id?.type === "Identifier") locals.add(statement.id.name);
  }
  let found: string | undefined;
  traverseFast(typeNodeOf(variable), (node) => {
    let name: Node | undefined =
      node.type === "TSTypeReference"
        ? node.typeName
        : node.type === "TSTypeQuery"
          ? node.exprName
          : undefined;
    while (name?.type === "TSQualifiedName") name = name.left;
    if (name?.type === "Identifier" && locals.has(name.name)) found = name.name;
  });
  return found;
}
