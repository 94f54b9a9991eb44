import type * as EsModuleLexer from "es-module-lexer" with { "resolution-mode": "import" };
import { unmocked } from "./unmocked";

type Lexer = typeof EsModuleLexer;

/** This only spares most files the lexer. */
export const MAY_CALL_IMPORT: RegExp = /import(?<![\w$.]import)\s*[(/]/;

let lexer: Lexer | undefined;

/** The imports and exports of some code. Undefined if it cannot be read. */
export function lex(code: string): ReturnType<Lexer["parse"]> | undefined {
  lexer ??= unmocked(() => require("es-module-lexer") as Lexer);
  try {
    return lexer.parse(code);
  } catch {
    // V8 will say what is wrong with it.
    return undefined;
  }
}

/** Undefined if the code cannot be read, as JSX cannot. */
export function hasModuleSyntax(code: string): boolean | undefined {
  return lex(code)?.[3];
}
