import {
  isCallExpression,
  isIdentifier,
  isStringLiteral,
  matchesPattern,
  traverseFast,
  type File,
  type Node,
  type Statement,
} from "@babel/types";
import MagicString from "magic-string";
import { lineEndOf } from "../../util/text";
import { parseSource } from "../migrate/syntax/parse";

// Comments that work, or belong, only above all code.
const HEADER =
  /@jest-config-loader|@ts-(no)?check|@flow|eslint[- ](?!disable-next)|<reference|copyright|licen[cs]e/i;
const MODULE = "minutest-jest/config";
const OPTION = "{ typescript: true }";

/** A JavaScript or TypeScript config, with what it exports wrapped in `withMinutest`. */
export function wrapExport(text: string, file: string, typescript = false): string {
  const config = new ScriptConfig(text, parseSource(text, file));
  if (!config.isWrapped) {
    config.wrap(typescript ? `, ${OPTION})` : ")");
    config.addImport();
  } else if (typescript) config.addOption();
  return config.edited.toString();
}

/** Edits a config in the style that it is written in. */
class ScriptConfig {
  readonly edited: MagicString;
  readonly #body: readonly Statement[];
  readonly #nodes: Node[] = [];
  readonly #lineEnd: string;
  readonly #semicolon: string;

  constructor(
    private readonly text: string,
    private readonly ast: File,
  ) {
    this.edited = new MagicString(text);
    this.#body = ast.program.body;
    traverseFast(ast, (node) => {
      this.#nodes.push(node);
    });
    this.#lineEnd = lineEndOf(text);
    this.#semicolon = this.#body.some(({ end }) => text[end! - 1] === ";") ? ";" : "";
  }

  get isWrapped(): boolean {
    return this.#nodes.some((node) => isStringLiteral(node, { value: MODULE }));
  }

  /** `close` ends the call of `withMinutest`. */
  wrap(close: string): void {
    const value = this.#findExported();
    if (!value) return this.#append(`module.exports = withMinutest(module.exports${close}`);
    if (value.type === "FunctionDeclaration" && value.id) {
      this.edited.remove(this.#body.findLast(({ start }) => start! < value.start!)!.start!, value.start!);
      return this.#append(`export default withMinutest(${value.id.name}${close}`);
    }
    this.edited.appendRight(value.start!, "withMinutest(").prependLeft(value.end!, close);
  }

  addImport(): void {
    const strings = this.#nodes.filter(({ type }) => type === "StringLiteral" || type === "DirectiveLiteral");
    const quote = strings.length > 0 ? this.text[Math.min(...strings.map(({ start }) => start!))] : '"';
    const isModule = this.#body.some(
      ({ type }) => type === "ImportDeclaration" || type === "ExportDefaultDeclaration",
    );
    const name = `${quote}${MODULE}${quote}`;
    const line = isModule
      ? `import { withMinutest } from ${name}`
      : `const { withMinutest } = require(${name})`;
    const end = this.#findEndOfHead();
    if (end !== undefined) this.edited.appendLeft(end, this.#lineEnd + line + this.#semicolon);
    else
      this.edited.appendLeft(
        this.text.startsWith("\uFEFF") ? 1 : 0,
        line + this.#semicolon + this.#lineEnd.repeat(2),
      );
  }

  addOption(): void {
    for (const node of this.#nodes) {
      if (!isCallExpression(node) || !isIdentifier(node.callee, { name: "withMinutest" })) continue;
      if (node.arguments.length === 1) this.edited.appendLeft(node.arguments[0]!.end!, `, ${OPTION}`);
    }
    if (!this.edited.hasChanged()) throw new Error("it has no call of withMinutest with just one argument");
  }

  /** Undefined for a CommonJS config that does not end by assigning its exports. */
  #findExported(): Node | undefined {
    for (const statement of this.#body) {
      if (statement.type === "ExportDefaultDeclaration") return statement.declaration;
      if (statement.type === "TSExportAssignment") return statement.expression;
    }
    if (
      this.#nodes.some(
        (node) => node.type === "ExportSpecifier" && isIdentifier(node.exported, { name: "default" }),
      )
    )
      throw new Error("it exports its config through a list of names");
    const last = this.#body.at(-1);
    if (last?.type !== "ExpressionStatement" || last.expression.type !== "AssignmentExpression")
      return undefined;
    return matchesPattern(last.expression.left, "module.exports") ? last.expression.right : undefined;
  }

  /** The end of the imports, directives and comments that have to stay first, with any comment on the same line. */
  #findEndOfHead(): number | undefined {
    const { program, comments } = this.ast;
    const imports = this.#body.slice(
      0,
      this.#body.findIndex((each) => !isImport(each)),
    );
    const header = comments?.filter(
      ({ start, value }) => start! < (this.#body[0]?.start ?? 0) && HEADER.test(value),
    );
    const last = [program.interpreter, ...(header ?? []), ...program.directives, ...imports].at(-1);
    if (!last) return undefined;
    const beside = comments?.find(
      ({ type, start, loc }) =>
        type === "CommentLine" && start! >= last.end! && loc?.start.line === last.loc?.end.line,
    );
    return (beside ?? last).end!;
  }

  #append(line: string): void {
    const statement = this.#lineEnd + line + this.#semicolon;
    this.edited.append(this.text.endsWith("\n") ? statement + this.#lineEnd : this.#lineEnd + statement);
  }
}

function isImport(statement: Statement): boolean {
  if (statement.type !== "VariableDeclaration") return statement.type === "ImportDeclaration";
  let value: Node | null | undefined = statement.declarations[0]?.init;
  while (value?.type === "MemberExpression") value = value.object;
  return isCallExpression(value) && isIdentifier(value.callee, { name: "require" });
}
