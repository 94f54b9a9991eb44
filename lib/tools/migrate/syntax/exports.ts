import { getBindingIdentifiers, type File, type Node, type Statement } from "@babel/types";
import { readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { keyOf, memberName, requiredModule } from "./nodes";
import { parseSource } from "./parse";

/** An export of another module. `name` is "*" for the module as a whole. */
export interface Import {
  readonly specifier: string;
  readonly name: string;
}

/** The top level of a module that a test file imports. */
export interface Module {
  readonly file: string;
  readonly program: Node;
  readonly locals: Map<string, Node | Import>;
  readonly exports: Map<string, Node | Import>;
  /** Where any other export may come from: `export *`, a spread, or `module.exports` as a whole. */
  readonly rest: (Node | Import)[];
}

const LARGEST_MODULE = 2 ** 20;
const EXTENSIONS: readonly string[] = [".ts", ".tsx", ".js", ".jsx", ".cjs", ".mjs", ".mts", ".cts"];
const ENDINGS: readonly string[] = [
  "",
  ...EXTENSIONS,
  ...EXTENSIONS.map((extension) => `/index${extension}`),
];

const modules: Map<string, Module | undefined> = new Map();

/** Undefined if it cannot be found or read. */
export function moduleAt(from: string, specifier: string): Module | undefined {
  const id = JSON.stringify([path.dirname(from), specifier]);
  if (modules.has(id)) return modules.get(id);
  let module: Module | undefined;
  try {
    const file = resolve(from, specifier);
    module =
      modules.get(file) ??
      (statSync(file).size <= LARGEST_MODULE
        ? read(file, parseSource(readFileSync(file, "utf8"), file))
        : undefined);
    modules.set(file, module);
  } catch {
    // Its callers then judge by how it is used.
  }
  modules.set(id, module);
  return module;
}

function resolve(from: string, specifier: string): string {
  if (!specifier.startsWith(".")) return createRequire(path.resolve(from)).resolve(specifier);
  const bases = [specifier, specifier.replace(/\.[cm]?js$/, "")].map((name) =>
    path.resolve(path.dirname(from), name),
  );
  const candidates = bases.flatMap((base) => ENDINGS.map((ending) => base + ending));
  return candidates.find((file) => statSync(file, { throwIfNoEntry: false })?.isFile()) ?? "";
}

function read(file: string, { program }: File): Module {
  const module: Module = { file, program, locals: new Map(), exports: new Map(), rest: [] };
  for (const statement of program.body) readStatement(module, statement);
  return module;
}

function readStatement(module: Module, statement: Statement): void {
  const { locals, exports, rest } = module;
  switch (statement.type) {
    case "ImportDeclaration":
      for (const each of statement.specifiers)
        locals.set(each.local.name, { specifier: statement.source.value, name: importedName(each) });
      return;
    case "ExportAllDeclaration":
      rest.push({ specifier: statement.source.value, name: "*" });
      return;
    case "ExportDefaultDeclaration":
      exports.set("default", statement.declaration);
      return;
    case "ExportNamedDeclaration":
      if (statement.declaration) {
        readStatement(module, statement.declaration);
        for (const [name, id] of Object.entries(getBindingIdentifiers(statement.declaration, false, true)))
          exports.set(name, id);
      }
      for (const each of statement.specifiers) {
        const local = each.type === "ExportSpecifier" ? each.local : undefined;
        const from = statement.source && { specifier: statement.source.value, name: local?.name ?? "*" };
        exports.set(keyOf(each.exported) ?? "", from ?? local ?? each);
      }
      return;
    case "VariableDeclaration":
      for (const { id, init } of statement.declarations) {
        for (const name of Object.keys(getBindingIdentifiers(id)))
          locals.set(name, requiredAs(name, id, init) ?? init ?? module.program);
      }
      return;
    case "FunctionDeclaration":
    case "ClassDeclaration":
      locals.set(statement.id?.name ?? "", statement);
      return;
    case "ExpressionStatement":
      if (statement.expression.type === "AssignmentExpression")
        readAssignment(module, statement.expression.left, statement.expression.right);
      return;
    default:
  }
}

function readAssignment({ exports, rest }: Module, left: Node, right: Node): void {
  const isExports = (node: Node): boolean =>
    node.type === "Identifier"
      ? node.name === "exports"
      : node.type === "MemberExpression" && memberName(node) === "exports";
  if (left.type === "MemberExpression" && isExports(left.object)) {
    exports.set(memberName(left) ?? "", right);
    return;
  }
  if (!isExports(left)) return;
  for (const part of right.type === "ObjectExpression" ? right.properties : [right]) {
    const name =
      (part.type === "ObjectProperty" || part.type === "ObjectMethod") && !part.computed
        ? keyOf(part.key)
        : undefined;
    const specifier = requiredModule(part.type === "SpreadElement" ? part.argument : part);
    if (name === undefined) rest.push(specifier === undefined ? part : { specifier, name: "*" });
    else exports.set(name, part.type === "ObjectProperty" ? part.value : part);
  }
}

export function importedName(specifier: Node): string {
  return specifier.type === "ImportSpecifier"
    ? (keyOf(specifier.imported) ?? "*")
    : specifier.type === "ImportDefaultSpecifier"
      ? "default"
      : "*";
}

/** What `name` is, in a declaration that takes it from a `require`. */
export function requiredAs(name: string, id: Node, init: Node | null | undefined): Import | undefined {
  const specifier = init ? requiredModule(init.type === "MemberExpression" ? init.object : init) : undefined;
  if (!init || specifier === undefined) return undefined;
  const properties = id.type === "ObjectPattern" ? id.properties : [];
  const property = properties.find((each) => each.type === "ObjectProperty" && keyOf(each.value) === name);
  return {
    specifier,
    name: memberName(init) ?? (property?.type === "ObjectProperty" ? keyOf(property.key) : undefined) ?? "*",
  };
}
