import { applyEdits, modify, parse, type JSONPath } from "jsonc-parser";
import { lineEndOf } from "../../util/text";

/** Reads JSON that may have comments and a byte-order mark. */
export function parseJson(text: string): Record<string, unknown> {
  return Object(parse(text.replace(/^\uFEFF/, ""))) as Record<string, unknown>;
}

/** Sets a value, and leaves comments and the other lines as they are. A new member follows the key `after`, or goes first. */
export function setInJson(text: string, keys: JSONPath, value: unknown, after?: string): string {
  const indent = /^[ \t]+/m.exec(text)?.[0] ?? "  ";
  const edits = modify(text, keys, value, {
    getInsertionIndex: (names) => names.indexOf(after ?? "") + 1,
    formattingOptions: { eol: lineEndOf(text), insertSpaces: !indent.includes("\t"), tabSize: indent.length },
  });
  return applyEdits(text, edits);
}
