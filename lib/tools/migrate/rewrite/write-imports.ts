import type { Binding } from "@babel/traverse";
import type { Node, Statement } from "@babel/types";
import { isBuiltin } from "node:module";
import type { Suite, Tree } from "../suite/suite";
import { contains, endOf, moduleOf, requiredModule, startOf } from "../syntax/nodes";
import type { Editor } from "./editor";
import { braced } from "./names";

const REPLACED: readonly string[] = [
  "describe",
  "it",
  "test",
  "beforeEach",
  "afterEach",
  "xit",
  "xtest",
  "fit",
];

function itemsOf(binding: Binding): { statement: Statement; items: readonly Node[] } {
  const { node, parent } = binding.path;
  if (parent.type === "ImportDeclaration") return { statement: parent, items: parent.specifiers };
  const items =
    node.type === "VariableDeclarator" && node.id.type === "ObjectPattern" ? node.id.properties : [];
  return { statement: parent as Statement, items };
}

/** Imports `names` from the package, and drops what is no longer used from `@jest/globals`. */
export function writeImports(
  editor: Editor,
  { program }: Suite,
  converted: readonly Tree[],
  names: ReadonlySet<string>,
  ourDescribes: ReadonlySet<Node>,
  isModule: boolean,
): void {
  const bindings = Object.values(program.scope.bindings);
  const isConverted = ({ node }: { node: Node }): boolean =>
    converted.some(({ root }) => contains(root.call.node, node));
  const unused = bindings.filter(({ identifier: { name }, path, referencePaths }) => {
    if (moduleOf(path) !== "@jest/globals" || !REPLACED.includes(name)) return false;
    if (name !== "describe" || names.has(name)) return names.has(name) || referencePaths.every(isConverted);
    return referencePaths.every(({ node }) => ourDescribes.has(node));
  });
  const missing = [...names].filter(
    (name) =>
      !bindings.some(
        ({ identifier, path }) => identifier.name === name && moduleOf(path) === "minutest-jest",
      ),
  );
  const from = `${editor.quote}minutest-jest${editor.quote}`;
  const code = isModule
    ? `import ${braced(missing)} from ${from}`
    : `const ${braced(missing)} = require(${from})`;
  let line = missing.length > 0 ? code + editor.semicolon : undefined;

  const isUnused = (item: Node): boolean => unused.some(({ identifier }) => contains(item, identifier));
  for (const [statement, items] of new Map(unused.map(itemsOf).map((each) => [each.statement, each.items]))) {
    if (!items.every(isUnused)) editor.removeItems(items, isUnused);
    else if (line === undefined) editor.removeStatement(statement);
    else {
      editor.overwrite(startOf(statement), endOf(statement), line);
      line = undefined;
    }
  }
  if (line !== undefined) insertAfterImports(editor, program.node.body, line);
}

function insertAfterImports(editor: Editor, statements: readonly Statement[], line: string): void {
  const source = editor.original;
  const firstOther = statements.find((node) => moduleIn(node) === undefined) as Statement;
  const imports = statements.slice(0, statements.indexOf(firstOther));
  // Paths and aliases usually come after the packages, and Node's own modules before.
  const packages = imports.filter(
    (node) => /^(@\w|[a-z])/.test(moduleIn(node) ?? "") && !/^(src|test)\//.test(moduleIn(node) ?? ""),
  );
  const previous = packages.findLast(
    (node) => isBuiltin(moduleIn(node) ?? "") || (moduleIn(node) ?? "") < "minutest-jest",
  );
  const names = packages.map((node) => moduleIn(node) ?? "").filter((name) => !isBuiltin(name));
  const anchor = names.every((name, index) => name >= (names[index - 1] ?? "")) ? previous : packages.at(-1);
  if (anchor) {
    const comment = /^[ \t]*\/\/[^\r\n]*/.exec(source.slice(endOf(anchor), endOf(anchor) + 500))?.[0] ?? "";
    editor.appendLeft(endOf(anchor) + comment.length, editor.newline + line);
    return;
  }
  const next = packages[0] ?? imports[0];
  if (next) {
    editor.prependLeft(topOf(editor, next), line + editor.newline);
    return;
  }
  const gap = /^(let|var)\b/.test(source.slice(startOf(firstOther), startOf(firstOther) + 4))
    ? ""
    : editor.newline;
  editor.prependLeft(topOf(editor, firstOther), line + editor.newline + gap);
}

/** Below a docblock or a licence, but above the line comments that belong to the statement. */
function topOf(editor: Editor, statement: Statement): number {
  const top = editor.startWithComments(statement);
  const isPragma = /@(ts-nocheck|ts-check|flow|jsx)|eslint-disable(?!-)|\/\/\/|copyright|licen[sc]e/i.test(
    editor.original.slice(top, startOf(statement)),
  );
  const isHeader = top <= 1 && moduleIn(statement) !== undefined;
  return isPragma || isHeader ? startOf(statement) : top;
}

function moduleIn(statement: Statement): string | undefined {
  if (statement.type === "ImportDeclaration") return statement.source.value;
  let init = statement.type === "VariableDeclaration" ? statement.declarations[0]?.init : undefined;
  while (init?.type === "MemberExpression" && init.object.type !== "Super") init = init.object;
  return init ? requiredModule(init) : undefined;
}
