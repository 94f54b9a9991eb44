import type { AnyNode, Program } from "acorn";
import { parse } from "../../../host/libraries/acorn";
import { lex, MAY_CALL_IMPORT } from "../../../util/module-lexer";
import { findReferences, lexicalNames, varNames } from "../../../util/references";
import { applyEdits, inOrder, type Edit } from "../../../util/text";
import { IMPORT_FUNCTION } from "./module-shape";

// These two only spare most files the lexer and the parser. What is edited is decided by those.
const MAY_IMPORT_FROM_TEXT = /\b(Function|eval)\)?\s*\(\s*["'`][^]{0,1000}?\bimport\s*\(/;
const TYPES_IN_COMMENTS = /^[ \t]*(\* |\/\*\*|\/\/)(?!.*\*\/.*\S).*$|\/\*\* @.*?\*\//gm;

/** Without Node's flag, V8 lets no one answer an `import()`. So each becomes a call of the linker's. */
export function importEdits(code: string, file: string): Edit[] {
  if (!code.includes("import") || !MAY_CALL_IMPORT.test(code.replace(TYPES_IN_COMMENTS, ""))) return [];
  return inOrder([
    ...redirections(code, IMPORT_FUNCTION),
    ...(MAY_IMPORT_FROM_TEXT.test(code) ? editsInText(code, file) : []),
  ]);
}

function redirections(code: string, importer: string): Edit[] {
  // This works too in a function whose text is sent to a browser or a thread.
  // It starts with no bracket, which would call the line above, and with no name, which the module may have taken.
  const text = `0..constructor.valueOf.call(globalThis.${importer}||((s,o)=>import(s,o)))`;
  const [imports = []] = lex(code) ?? [];
  return imports.flatMap((each) =>
    each.type === "dynamic" && !each.phase
      ? { start: each.importStart, end: each.importStart + "import".length, text }
      : [],
  );
}

/** CommonJS libraries write `new Function("s", "return import(s)")` to keep a compiler from turning it into `require`. */
function editsInText(code: string, file: string): Edit[] {
  const program = parseEitherWay(code);
  if (!program) return [];
  const own = [...lexicalNames(program.body), ...varNames(program)];
  const edits: Edit[] = [];
  findReferences(
    program,
    new Set(["Function", "eval"].filter((name) => !own.includes(name))),
    (identifier, ancestors) => {
      const literal = codeGivenTo(identifier, ancestors);
      const text = literal && textOf(literal);
      // Such code has no file of its own, and imports from the one that made it.
      const inner = text
        ? inOrder(redirections(text, `${IMPORT_FUNCTION}?.from(${JSON.stringify(file)})`))
        : [];
      if (!literal || !text || inner.length === 0) return;
      const { start, end } = literal;
      const lineBreaks = code.slice(start, end).replace(/[^\r\n\u2028\u2029]/g, "");
      edits.push({ start, end, text: JSON.stringify(applyEdits(text, inner)) + lineBreaks });
    },
  );
  return edits;
}

function parseEitherWay(code: string): Program | undefined {
  for (const sourceType of ["commonjs", "module"] as const) {
    try {
      return parse(code, sourceType);
    } catch {
      // The other may fit.
    }
  }
  return undefined;
}

/** The argument that holds the code, if `name` is what is called, as in `eval(…)` or `(0, eval)(…)`. */
function codeGivenTo(name: AnyNode & { name: string }, ancestors: readonly AnyNode[]): AnyNode | undefined {
  const parent = ancestors.at(-1);
  const isIndirect = parent?.type === "SequenceExpression" && parent.expressions.at(-1) === name;
  const call = isIndirect ? ancestors.at(-2) : parent;
  if (call?.type !== "CallExpression" && call?.type !== "NewExpression") return undefined;
  return call.callee === (isIndirect ? parent : name)
    ? call.arguments.at(name.name === "eval" ? 0 : -1)
    : undefined;
}

function textOf(node: AnyNode): string | undefined {
  if (node.type === "Literal") return typeof node.value === "string" ? node.value : undefined;
  return node.type === "TemplateLiteral" && node.expressions.length === 0
    ? (node.quasis[0]?.value.cooked ?? undefined)
    : undefined;
}
