import type { Binding, NodePath } from "@babel/traverse";
import { traverseFast, type Node } from "@babel/types";
import { readFileSync, statSync } from "node:fs";
import path from "node:path";
import { within, type Suite, type Tree } from "./suite";
import { contains, leftmost, leftmostName, memberName, moduleOf } from "./syntax";

const DECLARES: RegExp = /(?<![.\w$])(beforeEach|afterEach|[xf]?it|x?test|[xf]?describe)(\.\w+)*\s*[(`]/;
const RELATIVE_IMPORT: RegExp = /(?:from|require\()\s*["'](\.[^"']*)["']/g;
const ENDINGS: readonly string[] = [
  "",
  ".ts",
  ".tsx",
  ".js",
  ".jsx",
  ".cjs",
  ".mjs",
  "/index.ts",
  "/index.tsx",
  "/index.js",
];
const KNOWN_GLOBALS: readonly string[] = ["jest", "expect", "window", "document"];
const MOST_MODULES_READ: number = 200;

const modules: Map<string, { declares: boolean; imports: string[] }> = new Map();

/**
 * Code outside the tree still has Jest's own `it` and hooks, which run outside all fixtures.
 * Refuses the tree if code that may declare some is called in one of `regions` while the file loads.
 */
export function checkOutsideCode(suite: Suite, tree: Tree, fileName: string, regions: readonly Node[]): void {
  for (const call of regions.flatMap((region) => within(suite.calls, region))) {
    if (suite.jestCalls.has(call.node) || !runsAtDefinition(suite, call, new Set())) continue;
    const passed = /^(forEach|map)$/.test(memberName(call.node.callee) ?? "") ? call.node.arguments : [];
    for (const node of [leftmost(call.node.callee), ...passed]) {
      if (node.type !== "Identifier") continue;
      const isStatement =
        call.parent.type === "ExpressionStatement" && (passed.length === 0 || passed.includes(node));
      const binding = call.scope.getBinding(node.name);
      const isUnknownGlobal = !binding && !KNOWN_GLOBALS.includes(node.name) && !(node.name in globalThis);
      if (
        isUnknownGlobal
          ? isStatement
          : binding && mayDeclare(suite, tree, binding, fileName, isStatement, new Set())
      ) {
        tree.refuse(
          call.node,
          `${node.name}() may declare tests or hooks of Jest's own, which would run outside the fixture`,
        );
      }
    }
  }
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
    if (!helper) continue;
    if (seen.has(helper)) return false;
    return helper.referencePaths.some((reference) => runsAtDefinition(suite, reference, seen.add(helper)));
  }
  return true;
}

function mayDeclare(
  suite: Suite,
  tree: Tree,
  binding: Binding,
  fileName: string,
  isStatement: boolean,
  seen: Set<Binding>,
): boolean {
  if (seen.has(binding)) return false;
  seen.add(binding);
  const module = moduleOf(binding.path);
  if (module === "@jest/globals") return false;
  if (module?.startsWith(".")) return moduleMayDeclare(path.dirname(fileName), module) ?? isStatement;
  if (module !== undefined) return isStatement || /test|jest|spec/i.test(module);
  const { node } = binding.path;
  // What is passed for it is checked where it is written.
  if (binding.kind === "param") return false;
  const isInside = contains(tree.root.call.node, node);
  if (!isInside && suite.mentions.some(({ name }) => contains(node, name.node))) return true;
  // The calls in a function of the tree's own are checked where they stand.
  const init = node.type === "VariableDeclarator" ? node.init : node;
  if (isInside && init?.type.includes("Function")) return false;
  let found = false;
  traverseFast(node, (inner) => {
    const name = inner.type === "CallExpression" || inner === init ? leftmostName(inner) : undefined;
    const next = name === undefined ? undefined : binding.scope.getBinding(name);
    found ||= next !== undefined && mayDeclare(suite, tree, next, fileName, isStatement, seen);
  });
  return found;
}

/** Undefined if the module cannot be found. */
function moduleMayDeclare(directory: string, specifier: string): boolean | undefined {
  const entry = resolveModule(directory, specifier);
  if (entry === undefined) return undefined;
  const files = new Set([entry]);
  for (const file of files) {
    const { declares, imports } = readModule(file);
    if (declares) return true;
    if (files.size < MOST_MODULES_READ) for (const imported of imports) files.add(imported);
  }
  return false;
}

function readModule(file: string): { declares: boolean; imports: string[] } {
  let module = modules.get(file);
  if (!module) {
    const code = readFileSync(file, "utf8").replace(/^\s*(\/\/|\/?\*).*/gm, "");
    const imports = [...code.matchAll(RELATIVE_IMPORT)].flatMap(
      ([, name]) => resolveModule(path.dirname(file), name as string) ?? [],
    );
    modules.set(file, (module = { declares: DECLARES.test(code), imports }));
  }
  return module;
}

function resolveModule(directory: string, specifier: string): string | undefined {
  const bases = [specifier, specifier.replace(/\.[cm]?js$/, "")].map((name) => path.resolve(directory, name));
  return bases
    .flatMap((base) => ENDINGS.map((ending) => base + ending))
    .find((file) => {
      try {
        return statSync(file).isFile();
      } catch {
        return false;
      }
    });
}
