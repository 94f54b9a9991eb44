import { statementsOf } from "../util/typescript-statements";
import type { SourceImport } from "./output/kept-imports";

/** A TypeScript file's imports and re-exports, but for `import type`. `position` is inside the module's name. */
export function importsIn(text: string, file: string): (SourceImport & { readonly position: number })[] {
  return statementsOf(text, file).flatMap((node) => {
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
}
