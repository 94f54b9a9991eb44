import { getBindingIdentifiers, isReferenced, traverse, traverseFast, type Node } from "@babel/types";
import { moduleAt, type Import, type Module } from "./exports";
import { ROLES, type Role } from "./jest-calls";
import { keyOf, memberName, requiredModule } from "./nodes";

const MOST_PARTS_READ = 5000;
const known: Map<string, ReadonlySet<Role>> = new Map();

/** Which of Jest's functions an export may call, itself or through others. Undefined if its module cannot be read. */
export function declaredByImport(from: string, { specifier, name }: Import): ReadonlySet<Role> | undefined {
  const module = moduleAt(from, specifier);
  if (!module) return undefined;
  const id = JSON.stringify([module.file, name]);
  const roles = known.get(id) ?? new Search(module, name).roles;
  known.set(id, roles);
  return roles;
}

/** The function that an export is, if it can be found. */
export function exportedFunction(from: string, { specifier, name }: Import, hops = 10): Node | undefined {
  const module = hops > 0 ? moduleAt(from, specifier) : undefined;
  if (!module) return undefined;
  const exported = module.exports.get(name);
  const part =
    exported && "type" in exported && exported.type === "Identifier"
      ? module.locals.get(exported.name)
      : exported;
  if (part && "type" in part) return part;
  const onward = part
    ? [part]
    : module.rest.flatMap((each) => ("specifier" in each ? [{ ...each, name }] : []));
  return onward.map((each) => exportedFunction(module.file, each, hops - 1)).find(Boolean);
}

class Search {
  readonly roles: Set<Role> = new Set();
  readonly #seen: Set<Node | string> = new Set();
  readonly #pending: [Module, Node][] = [];

  constructor(module: Module, name: string) {
    // An export that cannot be found may be made in any way.
    if (!this.#addExport(module, name)) this.#add(module, module.program);
    for (const [owner, node] of this.#pending)
      if (this.#seen.size <= MOST_PARTS_READ) this.#scan(owner, node);
  }

  /** Returns whether the module has that export. */
  #addExport(module: Module, name: string): boolean {
    const id = `${name} ${module.file}`;
    if (this.#seen.has(id)) return false;
    this.#seen.add(id);
    const { exports, rest } = module;
    const exported = exports.get(name);
    const parts = exported
      ? [exported]
      : name === "*"
        ? [...exports.values(), ...rest]
        : rest.map((each) => ("specifier" in each ? { ...each, name } : each));
    return parts.filter((part) => this.#add(module, part)).length > 0;
  }

  #add(module: Module, part: Node | Import): boolean {
    if ("specifier" in part) {
      // A package's functions are trusted to declare nothing unless a test file calls them itself.
      const next = part.specifier.startsWith(".") ? moduleAt(module.file, part.specifier) : undefined;
      return (
        next !== undefined &&
        (this.#addExport(next, part.name) || (part.name === "default" && this.#addExport(next, "*")))
      );
    }
    if (!this.#seen.has(part)) this.#pending.push([module, part]);
    this.#seen.add(part);
    return true;
  }

  #scan(module: Module, root: Node): void {
    const inner = namesDeclaredIn(root);
    traverse(root, (node, ancestors) => {
      const parent = ancestors.at(-1)?.node;
      const member =
        parent?.type === "MemberExpression" && parent.object === node ? memberName(parent) : undefined;
      const specifier = requiredModule(node);
      if (specifier !== undefined) this.#add(module, { specifier, name: member ?? "*" });
      if (node.type !== "Identifier" || (parent && !isReferenced(node, parent, ancestors.at(-2)?.node)))
        return;
      const local = node.name === "exports" ? module.exports.get(member ?? "") : module.locals.get(node.name);
      const isJests =
        !inner.has(node.name) && (!local || ("specifier" in local && local.specifier === "@jest/globals"));
      const role = ROLES.get(/^global(This)?$/.test(node.name) ? (member ?? "") : isJests ? node.name : "");
      if (role) this.roles.add(role);
      else if (local)
        this.#add(
          module,
          "specifier" in local && local.name === "*" && member ? { ...local, name: member } : local,
        );
    });
  }
}

function namesDeclaredIn(root: Node): Set<string> {
  const names = new Set<string>();
  traverseFast(root, (node) => {
    const isImport =
      node.type === "VariableDeclarator" && node.init && requiredModule(node.init) === "@jest/globals";
    const patterns =
      node.type === "VariableDeclarator"
        ? [node.id]
        : "params" in node && /Function|Method/.test(node.type)
          ? (node.params as Node[])
          : [];
    for (const pattern of isImport ? [] : patterns)
      for (const name of Object.keys(getBindingIdentifiers(pattern))) names.add(name);
    if (node.type === "FunctionDeclaration" && node.id) names.add(keyOf(node.id) ?? "");
  });
  return names;
}
