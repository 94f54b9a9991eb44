import type { Node, Program } from "@babel/types";
import type { Tree, Unit } from "../suite/suite";
import { contains, endOf, namesIn, startOf } from "../syntax/nodes";
import type { Editor } from "./editor";

export function doneHelperName(editor: Editor): string {
  return editor.freeName("untilDone");
}

/** The helper gives `done` its type. */
export function dropTypeOfDone(editor: Editor, { fn }: Unit): void {
  const [done] = fn.node.params;
  if (done?.type === "Identifier" && done.typeAnnotation)
    editor.remove(startOf(done.typeAnnotation), endOf(done.typeAnnotation));
}

/** Removes the imports that only the types of `done` used. */
export function dropImportsOfDone(editor: Editor, program: Program, units: readonly Unit[]): void {
  const types = units.flatMap(({ fn: { node } }) => node.params.slice(0, 1));
  const names = new Set(types.flatMap((each) => namesIn(each).map(({ name }) => name)));
  const imports = program.body.filter(({ type }) => /Import/.test(type));
  for (const node of namesIn(program))
    if (names.has(node.name) && ![...types, ...imports].some((each) => contains(each, node)))
      names.delete(node.name);
  for (const statement of imports) {
    if (statement.type === "TSImportEqualsDeclaration" && names.has(statement.id.name))
      editor.removeStatement(statement);
    if (statement.type !== "ImportDeclaration" || statement.source.value === "@jest/globals") continue;
    const isUnused = (item: Node): boolean => item.type === "ImportSpecifier" && names.has(item.local.name);
    const { specifiers } = statement;
    if (specifiers.length > 0 && specifiers.every(isUnused)) editor.removeStatement(statement);
    else if (specifiers.every(({ type }) => type === "ImportSpecifier"))
      editor.removeItems(specifiers, isUnused);
  }
}

/** Declares, above `tree`, the function that turns a callback which takes `done` into a promise. */
export function writeDoneHelper(editor: Editor, program: Program, tree: Tree, isTypeScript: boolean): void {
  const typed = (annotation: string): string => (isTypeScript ? annotation : "");
  const lines = [
    "// Waits for `done` as Jest does: an error, a second call or a returned value is a failure.",
    `function ${doneHelperName(editor)}(body${typed(": (done: (error?: unknown) => void) => unknown")})${typed(": Promise<void>")} {`,
    "\treturn new Promise((resolve, reject) => {",
    "\t\tlet calls = 0;",
    "\t\tlet isOver = false;",
    "\t\tconst returned = body((error) => {",
    "\t\t\tcalls += 1;",
    "\t\t\tif (error && isOver) throw error;",
    `\t\t\tif (error) reject(error${typed(" as Error")});`,
    '\t\t\tif (calls > 1) reject(new Error("done was called twice"));',
    "\t\t\tvoid Promise.resolve().then(() => {",
    "\t\t\t\tisOver = true;",
    "\t\t\t\tresolve();",
    "\t\t\t});",
    "\t\t});",
    '\t\tif (returned !== undefined) reject(new Error("It takes done, and also returned a value"));',
    "\t});",
    "}",
  ];
  const text = lines.map((line) =>
    line.replaceAll("\t", editor.indentUnit).replaceAll('"', editor.quote).replace(/;$/, editor.semicolon),
  );
  const statement = program.body.find((each) => contains(each, tree.root.call.node)) ?? program;
  editor.appendRight(editor.startWithComments(statement), [...text, "", ""].join(editor.newline));
}
