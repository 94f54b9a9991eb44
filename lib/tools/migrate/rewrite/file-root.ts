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
  const region = findRegion(suite, fileName);
  return findObstacle(suite, region, source, fileName) ?? wrap(region, source);
}

/** The top-level statements that go into the root. */
interface Region {
  readonly statements: readonly Statement[];
  /** The `afterEach` hooks among them that move above the root, and stay Jest's. */
  readonly hoisted: readonly Statement[];
}

function findRegion(suite: Suite, fileName: string): Region {
  const { body } = suite.program.node;
  const rolesIn = (statement: Statement): string[] =>
    statement.type.endsWith("Declaration")
      ? []
      : within(suite.mentionNames, statement).map((name) => suite.roleOf(name));
  // Left to Jest, these hooks keep their place after those of set-up files and libraries.
  const afterEachHooks = body.filter((statement) => rolesIn(statement).join() === "afterEach");
  const leftToJest = afterEachHooks.every((hook) => usesOnlyImports(suite, hook)) ? afterEachHooks : [];
  const belongs = (statement: Statement): boolean =>
    !leftToJest.includes(statement) && rolesIn(statement).some((role) => !role.endsWith("All"));
  const declaring = new Set(
    outsideCalls(suite, suite.program.node, fileName, body).map(({ call }) => call.parent),
  );
  const start = body.findIndex(belongs);
  // A helper's tests or hooks that come later depend on the file's hooks as well.
  const end = body.findLastIndex(
    (each) => belongs(each) || declaring.has(each) || callsLocalFunction(suite, each),
  );
  const statements = start < 0 ? [] : body.slice(start, end + 1);
  return { statements, hoisted: leftToJest.filter((hook) => statements.includes(hook)) };
}

function findObstacle(
  suite: Suite,
  { statements }: Region,
  source: string,
  fileName: string,
): Obstacle | undefined {
  const { body } = suite.program.node;
  const at = (node: Node, cause: string): Obstacle => `${cause} (line ${lineOf(node)})`;
  const ownImport = body.find(namesOurPackage);
  if (ownImport) return at(ownImport, "the file has fixture tests already");
  const [first] = statements;
  if (!first) return at(suite.mentionNames[0]?.node ?? suite.program.node, "it is inside a declaration");
  const above = body.slice(0, body.indexOf(first));
  const earlier = above.find(
    (each) => callsLocalFunction(suite, each) || mayDeclareTests(suite, each, fileName),
  );
  if (earlier) return at(earlier, "a call above it may declare tests, which would be left outside");
  const fixed = statements.find((statement) => !canBeNested(statement));
  if (fixed) return at(fixed, "a statement among the tests must stay at the top level");
  const shared = usedOutside(suite, source, statements, {
    start: first.start,
    end: statements.at(-1)?.end,
  } as Node);
  return shared && at(shared, "a name that is declared among the tests is used outside them");
}

function namesOurPackage(statement: Statement): boolean {
  let isNamed = false;
  traverseFast(statement, (node) => {
    if (node.type === "StringLiteral" && node.value === "minutest-jest") isNamed = true;
  });
  return isNamed;
}

function wrap({ statements, hoisted }: Region, source: string): Wrapped {
  const first = statements[0] as Statement;
  const last = statements.at(-1) as Statement;
  const editor = new Editor(source);
  const { newline, indentUnit, semicolon } = editor;
  const top = editor.startWithComments(first);
  const commentBeside = /^[ \t]*\/\/[^\r\n]*/.exec(source.slice(endOf(last), endOf(last) + 500))?.[0] ?? "";
  const bottom = endOf(last) + commentBeside.length;
  const above = hoisted.map((hook) => editor.cutStatement(hook, "") + newline + newline).join("");
  editor.closeGaps();

  // Indenting would change a string that spans lines.
  const fixed = hoisted.map((hook) => [editor.startWithComments(hook), endOf(hook)] as const);
  for (const statement of statements)
    traverseFast(statement, (node) => {
      const isText = node.type === "TemplateElement" || node.type === "StringLiteral";
      if (isText && node.loc?.start.line !== node.loc?.end.line)
        fixed.push([startOf(node) + 1, endOf(node) + 1]);
    });
  for (const { index } of source.slice(top, bottom).matchAll(/^(?=[^\r\n])/gm)) {
    const at = top + index;
    if (!fixed.some(([start, end]) => start <= at && at < end)) editor.prependRight(at, indentUnit);
  }
  editor.prependLeft(top, `${above}describe(${JSON.stringify(NAMELESS)}, () => {${newline}`);
  editor.appendLeft(bottom, `${newline}})${semicolon}`);

  const lastMovedLine = hoisted.at(-1)?.loc?.end.line ?? 0;
  const movedLines = above.split("\n").length - 1;
  const sourceLine = (line: number): number => {
    if (line <= lineOf(first)) return line;
    if (line > lastMovedLine + 2) return line - 1;
    return Math.max(lineOf(first), line - 1 - movedLines);
  };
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
