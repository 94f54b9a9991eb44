import type { Statement } from "@babel/types";
import { readFileSync } from "node:fs";
import { importsOf, typeScriptParser } from "../../util/module-lexer";
import { DECLARATION_FILE, TYPESCRIPT_FILE } from "../../util/paths";
import type { SourceImport } from "./output/kept-imports";
import type { Program } from "./programs/program";

// This only spares most modules a check that they get when they are loaded.
const SURELY_HAS_CODE = /^export (const (?!enum)|let |function |async |class |abstract )/m;

/** For each program, the text of each file that may have only types. */
const texts: WeakMap<Program, Map<string, string | undefined>> = new WeakMap();

/** The project's files that `file` imports and that may have only types, and those that these import in turn. */
export function findTypeFiles(program: Program, file: string, text: string): Map<string, string> {
  const known = texts.get(program) ?? new Map<string, string | undefined>();
  texts.set(program, known);
  const found = new Map([[file, text]]);
  for (const [importer, source] of found) {
    for (const { name } of importsOf(source, importer)) {
      const target = name.startsWith("node:") ? undefined : program.targetOf(importer, name);
      if (!target || target.includes("/node_modules/") || !TYPESCRIPT_FILE.test(target)) continue;
      if (!known.has(target)) {
        const read = program.fingerprint.byFile.has(target) ? readFileSync(target, "utf8") : undefined;
        known.set(
          target,
          read && !DECLARATION_FILE.test(target) && SURELY_HAS_CODE.test(read) ? undefined : read,
        );
      }
      const types = known.get(target);
      if (types !== undefined) found.set(target, types);
    }
  }
  found.delete(file);
  return found;
}

/** Such a file is never loaded, so its errors count for the files that import it. */
export function hasOnlyTypes(text: string, file: string): boolean {
  return DECLARATION_FILE.test(file) || typeScriptParser().statementsOf(text, file).every(isAboutTypes);
}

function isAboutTypes(node: Statement): boolean {
  if (node.type === "ExportNamedDeclaration" && node.declaration) return isAboutTypes(node.declaration);
  if (node.type === "TSEnumDeclaration") return node.const === true || node.declare === true;
  if (node.type === "ExportDefaultDeclaration") return node.declaration.type.startsWith("TS");
  return (
    /^(Import|Export|TSInterface|TSTypeAlias|TSImportEquals|Empty)/.test(node.type) ||
    ("declare" in node && node.declare === true)
  );
}

/** A TypeScript file's imports and re-exports, but for `import type`. */
export function importsIn(text: string, file: string): SourceImport[] {
  return typeScriptParser()
    .statementsOf(text, file)
    .flatMap((node) => {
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
