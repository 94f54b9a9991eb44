import type { AnyNode } from "acorn";
import { boundNames, forEachChild, isFunction } from "./syntax-tree";

/** Is told of a name that is read or assigned, with the nodes above it, outermost first. */
export type OnReference = (
  identifier: Extract<AnyNode, { type: "Identifier" }>,
  ancestors: readonly AnyNode[],
) => void;

/** Finds each use of `names` below `root` that no declaration further in hides. `root`'s own declarations hide nothing. */
export function findReferences(root: AnyNode, names: ReadonlySet<string>, onReference: OnReference): void {
  const ancestors: AnyNode[] = [root];
  const visit = (node: AnyNode, visible: ReadonlySet<string>): void => {
    const parent = ancestors.at(-1) as AnyNode;
    if (node.type === "Identifier") {
      if (visible.has(node.name) && isReference(node, parent)) onReference(node, ancestors);
      return;
    }
    const inner = without(visible, declaredBy(node, parent));
    if (inner.size === 0 && node.type !== "SwitchStatement") return;
    ancestors.push(node);
    // A switch's own declarations do not reach what it tests.
    forEachChild(node, (child) =>
      visit(child, node.type === "SwitchStatement" && child === node.discriminant ? visible : inner),
    );
    ancestors.pop();
  };
  forEachChild(root, (child) => visit(child, names));
}

/** Those of a module's variables that code can assign once the module has run. */
export function assignedInFunctions(root: AnyNode, names: ReadonlySet<string>): Set<string> {
  const assigned = new Set<string>();
  findReferences(root, names, (identifier, ancestors) => {
    const runsLater = (node: AnyNode): boolean => isFunction(node) || node.type === "PropertyDefinition";
    if (isAssigned(identifier, ancestors) && ancestors.some(runsLater)) assigned.add(identifier.name);
  });
  return assigned;
}

function isAssigned(identifier: AnyNode, ancestors: readonly AnyNode[]): boolean {
  const parent = ancestors.at(-1) as AnyNode;
  if (parent.type === "Property") return ancestors.at(-2)?.type === "ObjectPattern";
  if (["UpdateExpression", "ArrayPattern", "RestElement"].includes(parent.type)) return true;
  return /^(Assignment|For(In|Of))/.test(parent.type) && "left" in parent && parent.left === identifier;
}

function without(names: ReadonlySet<string>, hidden: readonly string[]): ReadonlySet<string> {
  if (!hidden.some((name) => names.has(name))) return names;
  return new Set([...names].filter((name) => !hidden.includes(name)));
}

/** The names of the scope that `node` opens. */
function declaredBy(node: AnyNode, parent: AnyNode): readonly string[] {
  switch (node.type) {
    case "FunctionExpression":
      return [node.id, ...node.params].flatMap(boundNames);
    case "FunctionDeclaration":
    case "ArrowFunctionExpression":
      return node.params.flatMap(boundNames);
    case "ClassExpression":
      return boundNames(node.id);
    case "CatchClause":
      return boundNames(node.param);
    case "BlockStatement":
      return isFunction(parent) ? [...lexicalNames(node.body), ...varNames(node)] : lexicalNames(node.body);
    case "StaticBlock":
      return [...lexicalNames(node.body), ...varNames(node)];
    case "SwitchStatement":
      return node.cases.flatMap(({ consequent }) => lexicalNames(consequent));
    case "ForStatement":
      return node.init ? lexicalNames([node.init]) : [];
    case "ForInStatement":
    case "ForOfStatement":
      return lexicalNames([node.left]);
    default:
      return [];
  }
}

export function lexicalNames(statements: readonly AnyNode[]): string[] {
  return statements.flatMap((statement) => {
    if (statement.type === "VariableDeclaration")
      return statement.declarations.flatMap(({ id }) => boundNames(id));
    return statement.type === "FunctionDeclaration" || statement.type === "ClassDeclaration"
      ? boundNames(statement.id)
      : [];
  });
}

/** What `var` declares in the statements below `node`, at any depth. */
export function varNames(node: AnyNode, found: string[] = []): string[] {
  forEachChild(node, (child) => {
    if (child.type === "VariableDeclaration") {
      if (child.kind === "var") found.push(...lexicalNames([child]));
    } else if (holdsStatements(child)) varNames(child, found);
  });
  return found;
}

function holdsStatements({ type }: AnyNode): boolean {
  return (
    type === "SwitchCase" ||
    type === "CatchClause" ||
    (type.endsWith("Statement") && type !== "ExpressionStatement")
  );
}

/** Tells a variable from a property's name, a label or a name in an import or export. */
function isReference(identifier: AnyNode, parent: AnyNode): boolean {
  switch (parent.type) {
    case "MemberExpression":
      return parent.object === identifier || parent.computed;
    case "Property":
    case "MethodDefinition":
    case "PropertyDefinition":
      return parent.value === identifier || parent.computed;
    case "LabeledStatement":
    case "BreakStatement":
    case "ContinueStatement":
    case "MetaProperty":
    case "ImportSpecifier":
    case "ImportDefaultSpecifier":
    case "ImportNamespaceSpecifier":
    case "ImportAttribute":
    case "ExportSpecifier":
    case "ExportAllDeclaration":
      return false;
    default:
      return true;
  }
}
