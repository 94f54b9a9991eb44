/** Puts `text` in place of a range of some code. No edit adds or removes a line. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export function inOrder(edits: readonly Edit[]): Edit[] {
  return edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
}

/** The edits must be in order. */
export function applyEdits(code: string, edits: readonly Edit[]): string {
  let edited = "";
  let at = 0;
  for (const { start, end, text } of edits) {
    edited += code.slice(at, start) + text;
    at = end;
  }
  return edited + code.slice(at);
}

/** Spaces in place of all but the line breaks. */
export function blank(text: string): string {
  return text.replace(/[^\r\n\u2028\u2029]/g, " ");
}

export function growthOf({ start, end, text }: Edit): number {
  return text.length - (end - start);
}

/** Where a position in the edited code was before the edits, which must be in order. */
export function offsetBefore(edits: readonly Edit[], offset: number): number {
  let growth = 0;
  for (const edit of edits) {
    if (offset <= edit.start + growth) break;
    if (offset < edit.start + growth + edit.text.length) return edit.start;
    growth += growthOf(edit);
  }
  return offset - growth;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

export const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/g;

/** The text with any byte-order mark, or undefined if the bytes are not UTF-8. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** The line end that most of the lines have. */
export function lineEndOf(text: string): string {
  return 2 * (text.split("\r\n").length - 1) > text.split("\n").length - 1 ? "\r\n" : "\n";
}

export function lineStartsOf(code: string): number[] {
  return [0, ...Array.from(code.matchAll(LINE_BREAK), (match) => match.index + match[0].length)];
}

/** How code would reach the member with that key: `.name`, `[0]` or `["a b"]`. */
export function memberAccess(key: string): string {
  if (/^[A-Za-z_$][\w$]*$/.test(key)) return `.${key}`;
  return `[${/^\d+$/.test(key) ? key : JSON.stringify(key)}]`;
}
