import { readFileSync } from "node:fs";
import { hasModuleSyntax } from "./module-lexer";

/** Appended to a script, it makes its top-level names its own. */
export const MODULE_MARK: string = "\nexport {};";

// These only spare most files some work. A match in a string or a comment changes no result.
const MAY_BE_MODULE: RegExp = /^\s*(import|export)\b(?!\s*[(.])/m;
const MAY_ADD_GLOBALS: RegExp =
  /\bdeclare\s+(global|module)\b|^\/\/\/\s*<reference|\bexport\s+as\s+namespace\b/m;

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
