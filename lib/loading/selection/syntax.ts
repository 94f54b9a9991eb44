import { traverseFast, type CallExpression, type Node } from "@babel/types";
import { importsOf } from "../../util/module-lexer";
import { statementsOf } from "../../util/typescript-statements";

/** The path that a call approves, or the glob of its samples. */
export interface ApprovedPath {
  /** Its text, cut at each place where a value is put in. */
  readonly parts: readonly string[];
  readonly isGlob: boolean;
}

const UNKNOWN: ApprovedPath = { parts: ["", ""], isGlob: false };

/** The names that a file imports or requires. */
export function namesRequiredIn(text: string, file: string): string[] {
  const names = importsOf(text, file).map(({ name }) => name);
  forEachCall(statementsOf(text, file), ({ callee, arguments: [name] }) => {
    const isRequire = callee.type === "Import" || /^require(Actual|Mock)?$/.test(nameOf(callee) ?? "");
    if (isRequire && name?.type === "StringLiteral") names.push(name.value);
  });
  return names;
}

export function approvedPathsIn(text: string, file: string): ApprovedPath[] {
  const statements = statementsOf(text, file);
  if (statements.length === 0) return [UNKNOWN];
  const paths: ApprovedPath[] = [];
  forEachCall(statements, ({ callee, arguments: args }) => {
    const isModified = callee.type === "MemberExpression" && ["skip", "only"].includes(nameOf(callee) ?? "");
    const verb = nameOf(isModified ? callee.object : callee);
    if (verb !== "approveSpec" && !(verb === "approve" && args.length > 1)) return;
    // Only approve(name, glob, body) has three arguments.
    const isGlob = args.length > 2;
    const parts = partsOf(args[isGlob ? 1 : 0]);
    paths.push(isGlob && parts.length > 1 ? UNKNOWN : { parts, isGlob });
  });
  return paths;
}

function partsOf(node: Node | undefined): readonly string[] {
  if (node?.type === "StringLiteral") return [node.value];
  return node?.type === "TemplateLiteral"
    ? node.quasis.map(({ value }) => value.cooked ?? "")
    : UNKNOWN.parts;
}

function nameOf(node: Node): string | undefined {
  const named = node.type === "MemberExpression" ? node.property : node;
  return named.type === "Identifier" ? named.name : undefined;
}

function forEachCall(statements: readonly Node[], visit: (call: CallExpression) => void): void {
  for (const statement of statements)
    traverseFast(statement, (node) => {
      if (node.type === "CallExpression") visit(node);
    });
}
