import type * as EsModuleLexer from "es-module-lexer" with { "resolution-mode": "import" };
import { unmocked } from "../../util/unmocked";
import { IMPORT_FUNCTION } from "./names";

type Lexer = typeof EsModuleLexer;

// How CommonJS libraries keep a compiler from turning their import() into require().
const FROM_TEXT: RegExp =
  /(\b(?:Function|eval)\)?\(\s*(?:["'][\w$, ]*["']\s*,\s*)*["'`][^"'`\n]*?(?<![\w$.]))import(?=\()/g;
// A type in a comment, which is most of what looks like a call.
const IN_JSDOC: RegExp = /^[ \t]*(\*|\/\*\*|\/\/)(?!.*\*\/.*\S).*$|\/\*\* @.*?\*\//gm;
// This works too in a function whose text is sent to a browser or a thread.
const PORTABLE: string = `Object(globalThis.${IMPORT_FUNCTION}||((s,o)=>import(s,o)))`;

let lexer: Lexer | undefined;

/** Without Node's flag, V8 lets no one answer an `import()`. So each becomes a call of the linker's. */
export function redirectImports(code: string, keepsPositions: boolean): string {
  if (!/(?<![\w$.])import\s*[(/]/.test(code.replace(IN_JSDOC, ""))) return code;
  let redirected = code;
  for (const start of importsIn(code).reverse()) {
    const replacement = keepsPositions ? IMPORT_FUNCTION : PORTABLE;
    redirected = redirected.slice(0, start) + replacement + redirected.slice(start + "import".length);
  }
  return redirected.replace(FROM_TEXT, (_, before: string) => before + IMPORT_FUNCTION);
}

function importsIn(code: string): number[] {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- few files need it
  lexer ??= unmocked(() => require("es-module-lexer") as Lexer);
  try {
    const [imports] = lexer.parse(code);
    return imports
      .flatMap((each) => (each.type === "dynamic" && !each.phase ? each.importStart : []))
      .sort((a, b) => a - b);
  } catch {
    // V8 will say what is wrong with it.
    return [];
  }
}
