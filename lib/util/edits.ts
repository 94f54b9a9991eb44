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
