import { statementsOf } from "../util/typescript-statements";
import type { SourceImport } from "./output/kept-imports";

/** A TypeScript file's imports and re-exports, but for `import type`. */
export function importsIn(text: string, file: string): SourceImport[] {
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
    };
  });
}
