import {
  isIdentifier,
  matchesPattern,
  traverseFast,
  type File,
  type Node,
  type Statement,
} from "@babel/types";
import MagicString from "magic-string";
import { parseSource } from "../../migrate/syntax/parse";
import { lineEndOf } from "./plan";

// Comments that work, or belong, only above all code.
const HEADER: RegExp =
  /@jest-config-loader|@ts-(no)?check|@flow|eslint[- ](?!disable-next)|<reference|copyright|licen[cs]e/i;

const OPTION: string = "{ typescript: true }";

/** A JavaScript or TypeScript config, with what it exports wrapped in `withMinutest`. */
export function wrapExport(text: string, file: string, typescript: boolean = false): string {
  const ast = parseSource(text, file);
  const { body } = ast.program;
  const source = (node: Node): string => text.slice(node.start!, node.end!);
  if (body.some((statement) => /["']minutest-jest\/config["']/.test(source(statement))))
    return typescript ? withTypeScriptOption(text, ast) : text;
  const close = typescript ? `, ${OPTION})` : ")";
  const edited = new MagicString(text);
  const eol = lineEndOf(text);
  const end = body.some((statement) => source(statement).endsWith(";")) ? ";" : "";
  const append = (line: string): unknown =>
    edited.append(text.endsWith("\n") ? eol + line + end + eol : eol + eol + line + end);
  const wrap = (node: Node): unknown =>
    edited.appendRight(node.start!, "withMinutest(").prependLeft(node.end!, close);

  const exported = body.find(
    (each) => each.type === "ExportDefaultDeclaration" || each.type === "TSExportAssignment",
  );
  const last = body.at(-1);
  if (exported) {
    const value = exported.type === "TSExportAssignment" ? exported.expression : exported.declaration;
    if (value.type === "FunctionDeclaration" && value.id) {
      edited.remove(exported.start!, value.start!);
      append(`export default withMinutest(${value.id.name}${close}`);
    } else wrap(value);
  } else if (
    body.some((each) => each.type === "ExportNamedDeclaration" && /\bdefault\b[^;]*}/.test(source(each)))
  ) {
    throw new Error("it exports its config through a list of names");
  } else if (
    last?.type === "ExpressionStatement" &&
    last.expression.type === "AssignmentExpression" &&
    matchesPattern(last.expression.left, "module.exports")
  ) {
    wrap(last.expression.right);
  } else append(`module.exports = withMinutest(module.exports${close}`);

  const quote =
    /['"]/.exec(
      [...ast.program.directives, ...body]
        .map(source)
        .join("")
        .replace(/\/\/.*|\/\*[^]*?\*\//g, ""),
    )?.[0] ?? '"';
  const name = `${quote}minutest-jest/config${quote}`;
  const isModule =
    exported?.type === "ExportDefaultDeclaration" || body.some(({ type }) => type === "ImportDeclaration");
  const line = isModule
    ? `import { withMinutest } from ${name}`
    : `const { withMinutest } = require(${name})`;
  const isImport = (each: Statement): boolean =>
    each.type === "ImportDeclaration" ||
    (each.type === "VariableDeclaration" && /^[^=]*=\s*require\(/.test(source(each)));
  const above =
    body
      .slice(
        0,
        body.findIndex((each) => !isImport(each)),
      )
      .at(-1) ?? headerOf(ast);
  if (above) edited.appendLeft(lineEndAfter(text, above.end!), eol + line + end);
  else edited.appendLeft(text.startsWith("\uFEFF") ? 1 : 0, line + end + eol + eol);
  return edited.toString();
}

/** For a config that calls `withMinutest` already. */
function withTypeScriptOption(text: string, ast: File): string {
  const edited = new MagicString(text);
  traverseFast(ast, (node) => {
    if (node.type !== "CallExpression" || !isIdentifier(node.callee, { name: "withMinutest" })) return;
    const [config, options] = node.arguments;
    if (config && !options) edited.appendLeft(config.end!, `, ${OPTION}`);
  });
  if (!edited.hasChanged()) throw new Error("it has no call of withMinutest with just one argument");
  return edited.toString();
}

function headerOf({ program, comments }: File): { end?: number | null } | undefined {
  const header = comments?.findLast(
    ({ start, value }) => start! < (program.body[0]?.start ?? 0) && HEADER.test(value),
  );
  return program.directives.at(-1) ?? header ?? program.interpreter ?? undefined;
}

/** Past a comment that ends the line, but not past more code. */
function lineEndAfter(text: string, position: number): number {
  return position + (/^[ \t]*(\/\/.*)?(?=\r?\n)/.exec(text.slice(position))?.[0].length ?? 0);
}
