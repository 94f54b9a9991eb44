import type { Node, VariableDeclarator } from "@babel/types";
import type { Variable } from "../suite/variables";
import { contains, endOf, keyOf, memberName, startOf } from "../syntax/nodes";

const LITERAL_TYPES: Readonly<Record<string, string>> = {
  StringLiteral: "string",
  TemplateLiteral: "string",
  NumericLiteral: "number",
  BooleanLiteral: "boolean",
};

export function typeNodeOf({ binding }: Variable): Node | undefined {
  const { typeAnnotation } = binding.identifier;
  if (typeAnnotation && "typeAnnotation" in typeAnnotation) return typeAnnotation.typeAnnotation;
  const { init } = binding.path.node as VariableDeclarator;
  return init?.type === "TSAsExpression" ? init.typeAnnotation : undefined;
}

/** The type as the user wrote it, if they did, without any `typeof` of the variables that are `moving`. */
export function writtenType(
  variable: Variable,
  source: string,
  moving: readonly Variable[] = [],
): string | undefined {
  const node = typeNodeOf(variable);
  if (!node) return undefined;
  let text = source.slice(startOf(node), endOf(node));
  if (!text.includes("typeof")) return text;
  const others = moving.filter((other) => other !== variable);
  const queries = others.flatMap((other) =>
    other.typeQueries.filter((query) => contains(node, query)).map((query) => ({ other, query })),
  );
  for (const { other, query } of queries.sort((a, b) => startOf(b.query) - startOf(a.query))) {
    text =
      text.slice(0, startOf(query) - startOf(node)) +
      queriedType(other, query, source, others) +
      text.slice(endOf(query) - startOf(node));
  }
  return text;
}

/** What `typeof variable.a.b` is, said without the variable. */
export function queriedType(
  variable: Variable,
  query: Node,
  source: string,
  moving: readonly Variable[],
): string {
  const [, ...members] = source.slice(startOf(query), endOf(query)).split(/\s*\.\s*/);
  const type = typeOf(variable, source, moving) ?? "any";
  const kind = typeNodeOf(variable)?.type ?? "";
  const isLoose = /Union|Intersection|Function|Constructor|Conditional|Operator|Query/.test(kind);
  const head =
    kind === "TSUnionType" && members.length > 0 ? `NonNullable<${type}>` : isLoose ? `(${type})` : type;
  return type === "any" ? type : head + members.map((member) => `["${member}"]`).join("");
}

/** The variable's type in TypeScript. Undefined if only the compiler could say. */
export function typeOf(variable: Variable, source: string, moving?: readonly Variable[]): string | undefined {
  const { init } = variable.binding.path.node as VariableDeclarator;
  const written = writtenType(variable, source, moving);
  if (written !== undefined) return written;
  if (!init || init.type === "NullLiteral" || (init.type === "Identifier" && init.name === "undefined"))
    return "any";
  return init.type === "CallExpression"
    ? "jest.Mock"
    : init.type === "ArrayExpression"
      ? "any[]"
      : LITERAL_TYPES[init.type];
}

/** Whether `value` says by itself that it has `type`. */
export function givesExactly(value: Node, type: string, source: string): boolean {
  const textOf = (from: Node, to: Node = from): string => source.slice(startOf(from), endOf(to));
  if (value.type === "TSAsExpression") return textOf(value.typeAnnotation) === type;
  if (value.type === "NewExpression")
    return textOf(value.callee, (value.typeParameters as Node | undefined) ?? value.callee) === type;
  if (value.type === "CallExpression")
    return memberName(value.callee) === "fn" && type === "jest.Mock" && value.arguments.length === 0;
  return LITERAL_TYPES[value.type] === type;
}

/** Whether its type may be a union, which the compiler narrows to the value that was last assigned. */
export function mayNarrow(variable: Variable, value?: Node): boolean {
  const kind = typeNodeOf(variable)?.type ?? "";
  const isLiteral =
    value !== undefined &&
    (/^(String|Numeric|Boolean|Null|Template)Literal$/.test(value.type) ||
      keyOf(value) === "undefined" ||
      (value.type === "MemberExpression" && /^[A-Z]/.test(keyOf(value.object) ?? "")));
  // One such value is too narrow even to be compared with another.
  if (isLiteral) return /^TS(Union|IndexedAccess)Type$|^TSType(Reference|Query|Operator)$/.test(kind);
  return kind === "TSUnionType" && variable.uses.filter(({ writes }) => writes).length > 1;
}

/** Whether `value` is a call whose result can be expected to have `type` without being told. */
export function isLikelyToGive(value: Node, type: string): boolean {
  if (value.type === "AwaitExpression") return isLikelyToGive(value.argument, type);
  if (value.type !== "CallExpression" || !/^[A-Z][\w.]*$/.test(type) || /Mock|Spy|Stub/.test(type))
    return false;
  // With nothing else to go by, a generic function takes its type from where its result goes.
  return (
    value.arguments.length > 0 || Boolean(value.typeParameters) || value.callee.type === "MemberExpression"
  );
}
