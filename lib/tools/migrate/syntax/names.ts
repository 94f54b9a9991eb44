import { getBindingIdentifiers, isReferenced, VISITOR_KEYS, type Node } from "@babel/types";

// This has a walk of its own, so that a mistake in the planner's view of scopes is not made here as well.

export interface Declared {
  readonly name: string;
  readonly node: Node;
  /** The `const`, `let` or function that declares it. */
  readonly owner: Node;
  reads: number;
}

export interface Names {
  readonly declared: readonly Declared[];
  /** How often each name is mentioned where nothing declares it. */
  readonly free: ReadonlyMap<string, number>;
}

interface LexicalScope {
  readonly outer: LexicalScope | undefined;
  readonly isFunction: boolean;
  names?: Map<string, Declared>;
}

const OPENS_SCOPE: ReadonlySet<string> = new Set([
  "BlockStatement",
  "ForStatement",
  "ForInStatement",
  "ForOfStatement",
  "CatchClause",
  "SwitchStatement",
]);
const FUNCTIONS: ReadonlySet<string> = new Set([
  "ArrowFunctionExpression",
  "FunctionExpression",
  "FunctionDeclaration",
  "ObjectMethod",
  "ClassMethod",
  "ClassPrivateMethod",
]);

/** Resolves every mention of the `wanted` names. */
export function resolveNames(program: Node, wanted: ReadonlySet<string>): Names {
  const declared: Declared[] = [];
  const declaring = new Set<Node>();
  const mentions: [name: string, LexicalScope, isRead: boolean][] = [];
  const declare = (pattern: Node | null | undefined, owner: Node, scope: LexicalScope): void => {
    if (!pattern || (pattern.type === "Identifier" && !wanted.has(pattern.name))) return;
    for (const [name, node] of Object.entries(getBindingIdentifiers(pattern))) {
      if (!wanted.has(name)) continue;
      declaring.add(node);
      if (!scope.names?.has(name))
        (scope.names ??= new Map()).set(name, declared[declared.push({ name, node, owner, reads: 0 }) - 1]);
    }
  };

  const visit = (node: Node, parent: Node, grandparent: Node, outer: LexicalScope): void => {
    const { type } = node;
    let scope = outer;
    if (type === "Identifier" || type === "JSXIdentifier") {
      if (wanted.has(node.name) && !declaring.has(node)) {
        const use = useOf(node, parent, grandparent);
        if (use) mentions.push([node.name, scope, use === "read"]);
      }
    } else if (FUNCTIONS.has(type)) {
      const { id, params } = node as { id?: Node; params: Node[] };
      scope = { outer, isFunction: true };
      declare(id, node, type === "FunctionDeclaration" ? outer : scope);
      for (const parameter of params) declare(parameter, node, scope);
    } else if (OPENS_SCOPE.has(type)) {
      scope = { outer, isFunction: false };
      if (type === "CatchClause") declare(node.param, node, scope);
    } else if (type === "VariableDeclaration") {
      let home = scope;
      while (node.kind === "var" && !home.isFunction && home.outer) home = home.outer;
      for (const { id } of node.declarations) declare(id, node, home);
    } else if (type === "ImportDeclaration") {
      return node.specifiers.forEach(({ local }) => declare(local, node, scope));
    } else if (type === "ClassDeclaration") {
      declare(node.id, node, scope);
    }
    for (const key of VISITOR_KEYS[type] ?? []) {
      const child = (node as unknown as Record<string, Node | (Node | null)[] | null | undefined>)[key];
      if (Array.isArray(child)) for (const each of child) if (each) visit(each, node, parent, scope);
      if (child && !Array.isArray(child)) visit(child, node, parent, scope);
    }
  };
  visit(program, program, program, { outer: undefined, isFunction: true });

  const free = new Map<string, number>();
  for (const [name, start, isRead] of mentions) {
    let scope: LexicalScope | undefined = start;
    while (scope && !scope.names?.has(name)) scope = scope.outer;
    const found = scope?.names?.get(name);
    if (found) found.reads += Number(isRead);
    else free.set(name, (free.get(name) ?? 0) + 1);
  }
  return { declared, free };
}

function useOf(
  node: Node & { name: string },
  parent: Node,
  grandparent: Node,
): "read" | "mention" | undefined {
  if (parent.type === "AssignmentExpression" && parent.left === node)
    return parent.operator === "=" ? "mention" : "read";
  if (
    parent.type === "ArrayPattern" ||
    (grandparent.type === "ObjectPattern" && "value" in parent && parent.value === node)
  )
    return "mention";
  if (
    parent.type === "TSTypeQuery" ||
    (parent.type === "TSQualifiedName" && parent.left === node && grandparent.type === "TSTypeQuery")
  )
    return "mention";
  if (/^TS|Type/.test(parent.type) && !/Expression$|^TSTypeAssertion$/.test(parent.type)) return undefined;
  if (node.type === "JSXIdentifier" && parent.type !== "JSXMemberExpression" && /^[a-z]/.test(node.name))
    return undefined;
  return isReferenced(node, parent, grandparent) ? "read" : undefined;
}
