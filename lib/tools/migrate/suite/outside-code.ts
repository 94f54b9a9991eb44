import type { Binding, NodePath } from "@babel/traverse";
import { traverseFast, type CallExpression, type Node } from "@babel/types";
import { declaredByImport } from "../syntax/declarations";
import { importedName, requiredAs, type Import } from "../syntax/exports";
import type { Role } from "../syntax/jest-calls";
import { contains, leftmost, leftmostName, memberName, startOf } from "../syntax/nodes";
import { within, type Block, type Suite, type Tree } from "./suite";

// Jest's and a browser's, beside Node's own. Any other global may be a helper from a set-up file.
const KNOWN_GLOBALS = new RegExp(
  `^(${[
    "jest|expect|require|module|window|self|document|customElements|(local|session)Storage|indexedDB|caches",
    "navigator|location|history|screen|(add|remove)EventListener|dispatchEvent|scroll(To|By)?|matchMedia",
    "requestAnimationFrame|CSS|Node|Element|Range|(HTML|SVG)\\w*Element",
  ].join("|")})$`,
);
const SOUNDS_LIKE_A_HOOK =
  /^(use|with|set[uU]p|install|register|describe|it|test|should|before|after)([A-Z]|$)/;
const ANYTHING: readonly Role[] = ["test", "beforeEach", "afterEach"];

/** A call made while the file loads, of a function that may declare tests or hooks of Jest's own. */
export interface OutsideCall {
  readonly call: NodePath<CallExpression>;
  readonly name: string;
  readonly roles: ReadonlySet<Role>;
}

/** Code outside the tree still has Jest's own `it` and hooks. Refuses the tree if that would change what runs, or when. */
export function checkOutsideCode(suite: Suite, tree: Tree, fileName: string): void {
  for (const { call, name, roles } of outsideCalls(suite, tree.root.call.node, fileName, [
    tree.root.fn.node,
  ])) {
    if (roles.has("test") || roles.has("describe")) {
      tree.refuse(call.node, `${name}() may declare tests with Jest's own it, which would get no fixture`);
    } else if (!keepsOrder(suite.blocks.get(call.getFunctionParent()?.node as Node), call.node, roles)) {
      tree.refuse(
        call.node,
        `${name}() declares hooks of Jest's own, which would move outside the fixture's`,
      );
    }
  }
}

/** Jest's hooks run outside ours, so they must be the first to set up and the last to tear down already. */
function keepsOrder(block: Block | undefined, call: Node, roles: ReadonlySet<Role>): boolean {
  if (!roles.has("beforeEach") && !roles.has("afterEach")) return true;
  if (!block || block.isInHelper) return false;
  for (let outer: Block | undefined = block; outer; outer = outer.parent) {
    for (const { role, call: own } of outer.units) {
      const isEarlier = startOf(own.node) < startOf(call);
      if (role !== "test" && roles.has(role) && (outer !== block || isEarlier === (role === "beforeEach")))
        return false;
    }
  }
  return true;
}

/** `inside` is the code whose own declarations will be converted. */
export function outsideCalls(
  suite: Suite,
  inside: Node,
  fileName: string,
  regions: readonly Node[],
): OutsideCall[] {
  return regions
    .flatMap((region) => within(suite.calls, region))
    .filter((call) => !suite.jestCalls.has(call.node) && runsAtDefinition(suite, call, new Set()))
    .flatMap((call) => {
      const { callee, arguments: args } = call.node;
      const passed = /^(forEach|map)$/.test(memberName(callee) ?? "") ? args : [];
      return [callee, ...passed].flatMap((used) => {
        const name = leftmostName(used);
        const isStatement =
          call.parent.type === "ExpressionStatement" && (passed.length === 0 || used !== callee);
        const roles = new Set(
          name === undefined
            ? []
            : rolesOf(
                { suite, inside, fileName, isStatement, seen: new Set() },
                used,
                call.scope.getBinding(name),
              ),
        );
        return name !== undefined && roles.size > 0 ? [{ call, name, roles }] : [];
      });
    });
}

function runsAtDefinition(suite: Suite, code: NodePath, seen: Set<Binding>): boolean {
  for (let fn = code.getFunctionParent(); fn; fn = fn.getFunctionParent()) {
    const role = suite.callbacks.get(fn.node)?.role;
    if (role) return role === "describe";
    // A named helper does so only if a block uses it.
    const id = fn.isFunctionDeclaration()
      ? fn.node.id
      : fn.parent.type === "VariableDeclarator"
        ? fn.parent.id
        : undefined;
    const helper = id?.type === "Identifier" ? fn.parentPath.scope.getBinding(id.name) : undefined;
    // A stub's or an object's method runs when the code under test calls it.
    if (
      fn.isMethod() ||
      fn.parent.type === "ObjectProperty" ||
      (fn.parent.type === "CallExpression" && leftmostName(fn.parent) === "jest")
    )
      return false;
    if (!helper) continue;
    if (seen.has(helper)) return false;
    return helper.referencePaths.some((reference) => runsAtDefinition(suite, reference, seen.add(helper)));
  }
  return true;
}

interface Query {
  readonly suite: Suite;
  readonly inside: Node;
  readonly fileName: string;
  /** A call whose result is thrown away is made for its effects. */
  readonly isStatement: boolean;
  readonly seen: Set<Binding>;
}

/** Which of Jest's functions a call of `used` may reach. */
function rolesOf(query: Query, used: Node, binding: Binding | undefined): Iterable<Role> {
  const { suite, inside, fileName, isStatement, seen } = query;
  const name = leftmostName(used) ?? "";
  if (!binding)
    return isStatement && seen.size === 0 && !KNOWN_GLOBALS.test(name) && !(name in globalThis)
      ? ANYTHING
      : [];
  const imported = importOf(binding, used);
  if (imported) {
    if (imported.specifier === "@jest/globals" || imported.specifier.startsWith("node:")) return [];
    const isSuspect =
      isStatement || (SOUNDS_LIKE_A_HOOK.test(name) && /test|jest|spec/i.test(imported.specifier));
    if (!isSuspect && !imported.specifier.startsWith(".")) return [];
    return declaredByImport(fileName, imported) ?? (isSuspect ? ANYTHING : []);
  }
  // What is passed for a parameter is checked where it is written.
  if (seen.has(binding) || binding.kind === "param") return [];
  seen.add(binding);
  const { node } = binding.path;
  const isInside = contains(inside, node);
  // The calls in a function of the tree's own are checked where they stand.
  const init = node.type === "VariableDeclarator" ? node.init : node;
  if (isInside && init?.type.includes("Function")) return [];
  const roles = isInside ? [] : within(suite.mentionNames, node).map((mention) => suite.roleOf(mention));
  traverseFast(node, (inner) => {
    const next = inner.type === "CallExpression" || inner === init ? leftmostName(inner) : undefined;
    if (next !== undefined) roles.push(...rolesOf(query, inner, binding.scope.getBinding(next)));
  });
  return roles;
}

/** The export that `used` reaches through `binding`, if that is an import. */
export function importOf({ path, identifier }: Binding, used: Node): Import | undefined {
  const { node, parent } = path;
  const whole =
    parent.type === "ImportDeclaration"
      ? { specifier: parent.source.value, name: importedName(node) }
      : node.type === "VariableDeclarator"
        ? requiredAs(identifier.name, node.id, node.init)
        : undefined;
  let member: string | undefined;
  traverseFast(used, (inner) => {
    if (inner.type === "MemberExpression" && inner.object === leftmost(used)) member = memberName(inner);
  });
  return whole?.name === "*" && member !== undefined ? { ...whole, name: member } : whole;
}
