import type { Binding } from "@babel/traverse";
import { traverseFast, type Identifier, type Node } from "@babel/types";
import type { Block } from "../suite/suite";
import type { Variable } from "../suite/variables";
import { endOf, startOf } from "../syntax/nodes";
import { typeNodeOf } from "./declared-types";

function namesIn(type: Node | undefined): Identifier[] {
  const names: Identifier[] = [];
  traverseFast(type, (node) => {
    let name: Node | undefined;
    if (node.type === "TSTypeReference") name = node.typeName;
    else if (node.type === "TSTypeQuery") name = node.exprName;
    else if (node.type === "TSExpressionWithTypeArguments") name = node.expression;
    while (name?.type === "TSQualifiedName") name = name.left;
    if (name?.type === "Identifier") names.push(name);
  });
  return names;
}

/**
 * The fixture's type is written at the `describe`, where the block's own names mean nothing.
 * Finds the aliases and interfaces that must move out, and any name that cannot.
 */
export function localTypesOf(
  { fn, call }: Block,
  fields: Iterable<Variable>,
  source: string,
  moving: ReadonlyMap<Binding, Variable>,
): { movable: Node[]; stuck: Identifier | undefined } {
  const statements = fn.node.body.type === "BlockStatement" ? fn.node.body.body : [];
  const movable = new Set<Node>();
  const names = [...fields].flatMap((field) => namesIn(typeNodeOf(field)));
  const expanded = new Set<Variable>();
  for (const identifier of names) {
    const { name } = identifier;
    // Its own type will stand in place of `typeof` it.
    const queried = moving.get(fn.scope.getBinding(name) as Binding);
    if (queried && !expanded.has(queried)) names.push(...namesIn(typeNodeOf(queried)));
    if (queried && expanded.add(queried)) continue;
    const declarations = statements.filter(
      (each) => "id" in each && each.id?.type === "Identifier" && each.id.name === name,
    );
    if (declarations.length === 0 && !fn.scope.hasOwnBinding(name)) continue;
    const outside = source.slice(0, startOf(fn.node)) + source.slice(endOf(fn.node));
    const isTaken = outside.split(/[^\p{ID_Continue}$]+/u).includes(name);
    const areTypes =
      declarations.length > 0 && declarations.every(({ type }) => /^TS(TypeAlias|Interface)/.test(type));
    if (isTaken || !areTypes || !call.parentPath.inList) return { movable: [], stuck: identifier };
    for (const declaration of declarations.filter((each) => !movable.has(each))) {
      movable.add(declaration);
      names.push(...namesIn(declaration));
    }
  }
  return { movable: statements.filter((each) => movable.has(each)), stuck: undefined };
}
