import { parse } from "@babel/parser";
import type { Statement } from "@babel/types";

// TypeScript accepts both, and each of Babel's refuses something that the other reads.
const DECORATOR_PLUGINS: readonly ("decorators-legacy" | "decorators")[] = [
  "decorators-legacy",
  "decorators",
];

/** A TypeScript file's top-level statements. None if it cannot be read, which is for the compiler to report. */
export function statementsOf(text: string, file: string): Statement[] {
  for (const decorators of DECORATOR_PLUGINS) {
    try {
      return parse(text, {
        sourceType: "module",
        errorRecovery: true,
        attachComment: false,
        plugins: [
          "typescript",
          decorators,
          "decoratorAutoAccessors",
          ...(/\.[cm]?ts$/.test(file) ? [] : (["jsx"] as const)),
        ],
      }).program.body;
    } catch {
      continue;
    }
  }
  return [];
}
