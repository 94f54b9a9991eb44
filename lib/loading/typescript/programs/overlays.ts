import { typeScriptParser } from "../../../util/module-lexer";

/** Text that the compiler reads in place of a file's. */
export type Overlay = readonly [file: string, text: string];

// This only spares most files the parser.
const MAY_BE_NAMESPACE = /\*\s*as\s+([\w$]+)/g;

/** Whether `name` stands without a dot after it anywhere but in its import. */
function mayBeUsedWhole(name: string, text: string): boolean {
  const bare = new RegExp(`(?<![\\w$.'"/@-])${name.replaceAll("$", "\\$")}(?![\\w$'"/-]|\\s*\\.)`, "g");
  return (text.match(bare)?.length ?? 0) > 1;
}

/**
 * Without `esModuleInterop`, `import * as x` has the type of the module itself, which may be a function or a class.
 * TypeScript 7 gives that only to `import x = require()`. Every position stays as it was.
 */
export function withCallableImports(text: string, file: string): string {
  const names = Array.from(text.matchAll(MAY_BE_NAMESPACE), ([, name = ""]) => name).filter((name) =>
    mayBeUsedWhole(name, text),
  );
  if (names.length === 0) return text;
  return typeScriptParser()
    .statementsOf(text, file)
    .reduce((overlay, node) => {
      if (node.type !== "ImportDeclaration" || node.importKind === "type") return overlay;
      const [first] = node.specifiers;
      if (first?.type !== "ImportNamespaceSpecifier" || !names.includes(first.local.name)) return overlay;
      const start = node.start ?? 0;
      const end = node.source.end ?? 0;
      const callable = `import ${first.local.name}=require(${text.slice(node.source.start ?? 0, end)})`;
      const fits = callable.length <= end - start && node.loc?.start.line === node.source.loc?.end.line;
      return fits ? overlay.slice(0, start) + callable.padEnd(end - start) + overlay.slice(end) : overlay;
    }, text);
}
