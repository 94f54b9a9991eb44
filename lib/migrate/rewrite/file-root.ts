import { traverseFast, type Node, type Statement } from "@babel/types";
import { outsideCalls } from "../suite/outside-code";
import { NAMELESS, within, type Suite } from "../suite/suite";
import { contains, endOf, leftmostName, lineOf, moduleOf, startOf } from "../syntax/nodes";
import { Editor } from "./editor";

export interface Wrapped {
  readonly text: string;
  /** The line of the source that a line of `text` was. */
  readonly sourceLine: (line: number) => number;
}

/** Why a file cannot be given such a root. It ends with the line at fault. */
export type Obstacle = string;

/** Puts the file's own hooks and all its tests into one describe, which will become a root with no name. */
export function wrapInRoot(suite: Suite, source: string, fileName: string): Wrapped | Obstacle {
  const statements = suite.program.node.body;
  const declaring = new Set(
    outsideCalls(suite, suite.program.node, fileName, statements).map(({ call }) => call.parent),
  );
  const rolesIn = (statement: Statement): string[] =>
    /Declaration$/.test(statement.type)
      ? []
      : within(suite.mentionNames, statement).map((name) => suite.roleOf(name));
  const isOwnAfterEach = (statement: Statement): boolean => rolesIn(statement).join() === "afterEach";
  // Left to Jest, they keep their place after the hooks of set-up files and libraries.
  const staysOutside = statements.filter(isOwnAfterEach).every((hook) => usesOnlyImports(suite, hook));
  const belongs = (statement: Statement): boolean =>
    rolesIn(statement).some((role) => !role.endsWith("All")) && !(staysOutside && isOwnAfterEach(statement));
  const start = statements.findIndex(belongs);
  // A helper's tests or hooks that come later depend on the file's hooks as well.
  const end = statements.findLastIndex(
    (statement) => belongs(statement) || declaring.has(statement) || callsLocalFunction(suite, statement),
  );
  const region = statements.slice(start, end + 1);
  const first = region[0];
  const last = region.at(-1);
  const at = (node: Node, cause: string): Obstacle => `${cause} (line ${lineOf(node)})`;
  const ownImport = statements.find((each) =>
    /["']minutest-jest["']/.test(source.slice(startOf(each), endOf(each))),
  );
  if (ownImport) return at(ownImport, "the file has fixture tests already");
  if (start < 0 || !first || !last)
    return at(suite.mentionNames[0]?.node ?? suite.program.node, "it is inside a declaration");
  const earlier = statements
    .slice(0, start)
    .find((statement) => callsLocalFunction(suite, statement) || mayDeclareTests(suite, statement, fileName));
  if (earlier) return at(earlier, "a call above it may declare tests, which would be left outside");
  const range = { start: startOf(first), end: endOf(last) } as Node;
  const fixed = region.find((statement) => !canBeNested(statement));
  if (fixed) return at(fixed, "a statement among the tests must stay at the top level");
  const shared = usedOutside(suite, source, region, range);
  if (shared) return at(shared, "a name that is declared among the tests is used outside them");

  const editor = new Editor(source);
  const { newline, indentUnit, semicolon } = editor;
  const hoisted = staysOutside ? region.filter(isOwnAfterEach) : [];
  const top = editor.startWithComments(first);
  const bottom =
    endOf(last) + (/^[ \t]*\/\/[^\r\n]*/.exec(source.slice(endOf(last), endOf(last) + 500))?.[0].length ?? 0);
  const above = hoisted.map((hook) => editor.cutStatement(hook, "") + newline + newline).join("");
  editor.closeGaps();
  const texts: Node[] = [];
  for (const statement of region)
    traverseFast(statement, (node) => {
      const isText = node.type === "TemplateElement" || node.type === "StringLiteral";
      if (isText && node.loc?.start.line !== node.loc?.end.line) texts.push(node);
    });
  for (const { index } of source.slice(top, bottom).matchAll(/^(?=[^\r\n])/gm)) {
    const at = top + index;
    const isFixed =
      texts.some((text) => startOf(text) < at && at <= endOf(text)) ||
      hoisted.some((hook) => editor.startWithComments(hook) <= at && at < endOf(hook));
    if (!isFixed) editor.prependRight(at, indentUnit);
  }
  editor
    .prependLeft(top, `${above}describe(${JSON.stringify(NAMELESS)}, () => {${newline}`)
    .appendLeft(bottom, `${newline}})${semicolon}`);
  const lastMoved = hoisted.at(-1)?.loc?.end.line ?? 0;
  const extra = above.split("\n").length - 1;
  const sourceLine = (line: number): number =>
    line <= lineOf(first)
      ? line
      : line - 1 > lastMoved + 1
        ? line - 1
        : Math.max(lineOf(first), line - 1 - extra);
  return { text: editor.toString(), sourceLine };
}

function mayDeclareTests(suite: Suite, statement: Statement, fileName: string): boolean {
  const calls = /^(Import|Function|Class)/.test(statement.type)
    ? []
    : outsideCalls(suite, statement, fileName, [statement]);
  return calls.some(({ roles }) => roles.has("test") || roles.has("describe"));
}

/** Whether it calls a function of this file's that mentions Jest's. */
function callsLocalFunction(suite: Suite, statement: Statement): boolean {
  if (statement.type !== "ExpressionStatement") return false;
  const binding = suite.program.scope.getBinding(leftmostName(statement.expression) ?? "");
  return binding !== undefined && within(suite.mentionNames, binding.path.node).length > 0;
}

function usesOnlyImports({ program }: Suite, statement: Statement): boolean {
  return Object.values(program.scope.bindings).every(
    ({ path, referencePaths, constantViolations }) =>
      moduleOf(path) !== undefined ||
      ![...referencePaths, ...constantViolations].some(({ node }) => contains(statement, node)),
  );
}

/** Imports, exports, `await` and the mocks that are hoisted above imports belong at the top level. */
function canBeNested(statement: Statement): boolean {
  if (
    /^(Import|Export|TSImport|TSExport|TSModule|Declare)/.test(statement.type) ||
    ("declare" in statement && statement.declare)
  )
    return false;
  let fits = true;
  let inner: Node | undefined;
  traverseFast(statement, (node) => {
    if (inner && contains(inner, node)) return;
    if (/Function|Method/.test(node.type)) inner = node;
    const isMock =
      node.type === "MemberExpression" &&
      leftmostName(node) === "jest" &&
      /^(un|deepUn)?mock$|Automock$/.test((node.property as { name?: string }).name ?? "");
    fits &&= !isMock && node.type !== "AwaitExpression";
  });
  return fits;
}

function usedOutside(
  { program }: Suite,
  source: string,
  region: readonly Statement[],
  range: Node,
): Node | undefined {
  const outside = source.slice(0, startOf(range)) + source.slice(endOf(range));
  const isTypeUsed = (statement: Statement): boolean =>
    /^(TS|Class)/.test(statement.type) &&
    "id" in statement &&
    statement.id?.type === "Identifier" &&
    outside.includes(statement.id.name);
  return (
    region.find(isTypeUsed) ??
    Object.values(program.scope.bindings).find(
      ({ identifier, referencePaths, constantViolations }) =>
        contains(range, identifier) &&
        [...referencePaths, ...constantViolations].some(({ node }) => !contains(range, node)),
    )?.identifier
  );
}
