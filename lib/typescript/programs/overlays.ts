import { readFileSync } from "node:fs";

/** Text that the compiler reads in place of a file's. */
export type Overlay = readonly [file: string, text: string];

/** Appended to a script, it makes its top-level names its own. */
export const MODULE_MARK: string = "\nexport {};";

const NAMESPACE_IMPORT: RegExp = /^import \* as ([\w$]+) from (["'][^"'\n]+["'])/gm;

export function isScript(text: string): boolean {
  return !/^\s*(import|export)\b/m.test(text);
}

/** Whether a file may declare something that others use without importing it. */
export function mayDeclareGlobals(file: string): boolean {
  const text = readFileSync(file, "utf8");
  return (
    isScript(text) ||
    /\bdeclare\s+(global|module)\b|^\/\/\/\s*<reference|\bexport\s+as\s+namespace\b/m.test(text)
  );
}

/**
 * Without `esModuleInterop`, `import * as x` has the type of the module itself, which may be a function or a class.
 * TypeScript 7 gives that only to `import x = require()`. Every position stays as it was.
 */
export function withCallableImports(text: string): string {
  return text.replace(NAMESPACE_IMPORT, (whole, name: string, specifier: string) => {
    const wholeUses = text.match(
      new RegExp(`(?<![\\w$.'"/@-])${name.replaceAll("$", "\\$")}(?![\\w$'"/-]|\\s*\\.)`, "g"),
    );
    return (wholeUses?.length ?? 0) > 1
      ? `import ${name}= require(${specifier})`.padEnd(whole.length)
      : whole;
  });
}
