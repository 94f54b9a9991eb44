import { decode } from "@jridgewell/sourcemap-codec";
import type { AnyNode } from "acorn";
import { acorn, forEachChild } from "../../../util/syntax-tree";
import { applyEdits, inOrder } from "../../../util/text";
import { parseOutput, requiredBy } from "./module-forms";
import type { Mapped } from "./rearrange";

/** An import that runs its module, with its line in the source, counted from 0. */
export interface SourceImport {
  readonly name: string;
  readonly line: number;
}

/**
 * Under `verbatimModuleSyntax` an import runs its module even if only types are taken from it. The compiler cannot make
 * CommonJS under that option, so this puts back the imports that it has dropped, each at the end of a line.
 */
export function withKeptImports({ code, mappings }: Mapped, imports: readonly SourceImport[]): Mapped {
  if (imports.length === 0) return { code, mappings };
  const { body } = parseOutput(code);
  const segments = decode(mappings);
  const sourceLineOf = ({ start }: AnyNode): number =>
    segments[acorn().getLineInfo(code, start).line - 1]?.[0]?.[2] ?? -1;
  const required = new Map<string | undefined, number>();
  const note = (node: AnyNode, statement: AnyNode): void => {
    const name = requiredBy(node);
    if (name !== undefined && !required.has(name)) required.set(name, sourceLineOf(statement));
    if (!("params" in node)) forEachChild(node, (child) => note(child, statement));
  };
  for (const statement of body) note(statement, statement);
  const edits = imports
    .filter(({ name, line }) => (required.get(name) ?? Infinity) > line)
    .map(({ name, line }) => {
      const next = body.findIndex((statement) => sourceLineOf(statement) > line);
      const at = (next < 0 ? body.at(-1) : body[next - 1])?.end ?? 0;
      return { start: at, end: at, text: ` require(${JSON.stringify(name)});` };
    });
  return { code: applyEdits(code, inOrder(edits)), mappings };
}
