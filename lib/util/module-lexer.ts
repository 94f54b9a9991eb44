import type * as EsModuleLexer from "es-module-lexer" with { "resolution-mode": "import" };
import { readFileSync } from "node:fs";
import { lazy } from "./unmocked";

type Lexer = typeof EsModuleLexer;

/** This only spares most files the lexer. */
export const MAY_CALL_IMPORT = /import(?<![\w$.]import)\s*[(/]/;

const lexer = lazy(() => require("es-module-lexer") as Lexer);
export const typeScriptParser = lazy(
  () => require("./typescript-statements") as typeof import("./typescript-statements"),
);

/** The imports and exports of some code. Undefined if it cannot be read. */
export function lex(code: string): ReturnType<Lexer["parse"]> | undefined {
  const { parse } = lexer();
  try {
    return parse(code);
  } catch {
    // V8 will say what is wrong with it.
    return undefined;
  }
}

/** Undefined if the code cannot be read, as JSX cannot. */
export function hasModuleSyntax(code: string): boolean | undefined {
  return lex(code)?.[3];
}

export interface Import {
  readonly name: string;
  /** A place inside the name. */
  readonly position: number;
  readonly isCall: boolean;
}

/** A file's imports and re-exports, those of types too. In a file with JSX, the calls of `import()` may be missing. */
export function importsOf(text: string, file: string): Import[] {
  const [imports] = lex(text) ?? [];
  if (imports)
    return imports.flatMap((each) =>
      "specifier" in each && typeof each.specifier === "string"
        ? { name: each.specifier, position: each.start + 1, isCall: each.type === "dynamic" }
        : [],
    );
  return typeScriptParser()
    .statementsOf(text, file)
    .flatMap((node) =>
      "source" in node && node.source
        ? { name: node.source.value, position: (node.source.start ?? 0) + 1, isCall: false }
        : [],
    );
}

/** Appended to a script, it makes its top-level names its own. */
export const MODULE_MARK = "\nexport {};";

// These only spare most files some work. A match in a string or a comment changes no result.
const MAY_BE_MODULE = /^\s*(import|export)\b(?!\s*[(.])/m;
const MAY_ADD_GLOBALS = /\bdeclare\s+(global|module)\b|^\/\/\/\s*<reference|\bexport\s+as\s+namespace\b/m;

/** Whether a file may have no import or export of its own. Those inside a `namespace` do not count. */
export function mayBeScript(text: string): boolean {
  const first = text.search(MAY_BE_MODULE);
  if (first < 0) return true;
  // The lexer cannot read JSX or `export =`, so it is first asked only whether that place is at the top level.
  return !hasModuleSyntax(text.slice(0, first) + MODULE_MARK) && !hasModuleSyntax(text);
}

/** Whether a file may declare something that others use without importing it. */
export function mayDeclareGlobals(file: string): boolean {
  const text = readFileSync(file, "utf8");
  return MAY_ADD_GLOBALS.test(text) || mayBeScript(text);
}
