import type { Binding } from "@babel/traverse";
import type { Node, Statement } from "@babel/types";
import type { Editor } from "./editor";
import type { Suite, Tree } from "../analysis/suite";
import { contains, endOf, moduleOf, startOf } from "../analysis/syntax";
import { braced } from "./write-factory";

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
  isModule: boolean,
): void {
  const bindings = Object.values(program.scope.bindings);
  const isConverted = ({ node }: { node: Node }): boolean =>
    converted.some(({ root }) => contains(root.call.node, node));
  const unused = bindings.filter(({ identifier: { name }, path, referencePaths }) => {
    if (moduleOf(path) !== "@jest/globals" || !REPLACED.includes(name)) return false;
    if (name !== "describe" || names.has(name)) return names.has(name) || referencePaths.every(isConverted);
    return referencePaths.every(({ node }) => converted.some(({ root }) => root.name.node === node));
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
  const isImport = (node: Statement): boolean =>
    node.type === "ImportDeclaration" ||
    (node.type === "VariableDeclaration" && /=\s*require\(/.test(source.slice(startOf(node), endOf(node))));
  const firstOther = statements.find((node) => !isImport(node)) as Statement;
  const lastImport = statements[statements.indexOf(firstOther) - 1];
  if (lastImport) {
    const comment =
      /^[ \t]*\/\/[^\r\n]*/.exec(source.slice(endOf(lastImport), endOf(lastImport) + 500))?.[0] ?? "";
    editor.appendLeft(endOf(lastImport) + comment.length, editor.newline + line);
    return;
  }
  // Below a docblock or a licence, but above the line comments that belong to the first statement.
  const top = editor.startWithComments(firstOther);
  const isPragma = /@(ts-nocheck|ts-check|flow|jsx)|eslint-disable(?!-)|\/\/\//.test(
    source.slice(top, startOf(firstOther)),
  );
  const gap = /^(let|var)\b/.test(source.slice(startOf(firstOther))) ? "" : editor.newline;
  editor.prependLeft(isPragma ? startOf(firstOther) : top, line + editor.newline + gap);
}
