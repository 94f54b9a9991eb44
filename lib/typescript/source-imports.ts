import { parse } from "@babel/parser";
import type { SourceImport } from "./output/kept-imports";

/** A TypeScript file's imports and re-exports, but for `import type`. `position` is inside the module's name. */
export function importsIn(text: string, file: string): (SourceImport & { readonly position: number })[] {
  try {
    const { program } = parse(text, {
      sourceType: "module",
      errorRecovery: true,
      attachComment: false,
      plugins: [
        "typescript",
        "decorators-legacy",
        "decoratorAutoAccessors",
        ...(file.endsWith("x") ? (["jsx"] as const) : []),
      ],
    });
    return program.body.flatMap((node) => {
      if (
        !("source" in node) ||
        !node.source ||
        ("importKind" in node && node.importKind === "type") ||
        ("exportKind" in node && node.exportKind === "type")
      )
        return [];
      return {
        name: node.source.value,
        line: (node.loc?.end.line ?? 1) - 1,
        position: (node.source.start ?? 0) + 1,
      };
    });
  } catch {
    // The compiler has accepted it, so its own output stands.
    return [];
  }
}
