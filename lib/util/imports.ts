import { lex } from "./module-lexer";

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
  const { statementsOf } = require("./typescript-statements") as typeof import("./typescript-statements");
  return statementsOf(text, file).flatMap((node) =>
    "source" in node && node.source
      ? { name: node.source.value, position: (node.source.start ?? 0) + 1, isCall: false }
      : [],
  );
}
