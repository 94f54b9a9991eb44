import { diffArrays, formatPatch, type StructuredPatchHunk } from "diff";

const CONTEXT: number = 3;
const NO_NEWLINE: string = "\\ No newline at end of file";

/** A patch for `git apply`. A diff's cost grows with the square of its changes, so the file is compared in pieces. */
export function unifiedDiff(name: string, source: string, output: string): string {
  const [before = [], after = []] = [source, output].map((text) => text.match(/[^\n]*\n|[^\n]+/g) ?? []);
  const marked: string[] = [];
  let from = 0;
  let to = 0;
  for (const [oldAt, newAt] of [...anchorsOf(before, after), [before.length, after.length] as const]) {
    markChanges(before.slice(from, oldAt), after.slice(to, newAt), marked);
    if (oldAt < before.length) marked.push(` ${before[oldAt]}`);
    from = oldAt + 1;
    to = newAt + 1;
  }
  const patch = {
    oldFileName: `a/${name}`,
    newFileName: `b/${name}`,
    oldHeader: undefined,
    newHeader: undefined,
    hunks: hunksOf(marked),
  };
  return formatPatch(patch, { includeIndex: false, includeUnderline: false, includeFileHeaders: true });
}

/** Pairs of positions, in order, of lines that are the same and that both texts have equally often. */
function anchorsOf(before: readonly string[], after: readonly string[]): (readonly [number, number])[] {
  const places = new Map<string, { counted: number; taken: number; at: number[] }>();
  for (const [index, line] of after.entries())
    (places.get(line) ?? places.set(line, { counted: 0, taken: 0, at: [] }).get(line))?.at.push(index);
  for (const line of before) if (places.has(line)) (places.get(line) as { counted: number }).counted++;
  const anchors: [number, number][] = [];
  for (const [index, line] of before.entries()) {
    const place = /\w/.test(line) ? places.get(line) : undefined;
    const match = place?.counted === place?.at.length ? place?.at[place.taken++] : undefined;
    if (match === undefined) continue;
    // A line that has moved down would hide all those that it has passed.
    if (match <= (anchors.at(-1)?.[1] ?? -1) && match > (anchors.at(-2)?.[1] ?? -1)) anchors.pop();
    if (match > (anchors.at(-1)?.[1] ?? -1)) anchors.push([index, match]);
  }
  return anchors;
}

function markChanges(before: string[], after: string[], marked: string[]): void {
  const add = (sign: string, lines: readonly string[]): void =>
    lines.forEach((line) => marked.push(sign + line));
  let head = 0;
  let tail = 0;
  const shorter = Math.min(before.length, after.length);
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const removed = before.slice(head, before.length - tail);
  const added = after.slice(head, after.length - tail);
  // Past this, a piece has been rewritten or indented as a whole.
  const parts =
    removed.length + added.length > 2 ? diffArrays(removed, added, { maxEditLength: 200 }) : undefined;
  add(" ", before.slice(0, head));
  for (const part of parts ?? []) add(part.added ? "+" : part.removed ? "-" : " ", part.value);
  if (!parts) add("-", removed);
  if (!parts) add("+", added);
  add(" ", before.slice(before.length - tail));
}

function hunksOf(marked: readonly string[]): StructuredPatchHunk[] {
  const isShown = new Uint8Array(marked.length);
  marked.forEach(
    (line, index) =>
      line.startsWith(" ") || isShown.fill(1, Math.max(0, index - CONTEXT), index + CONTEXT + 1),
  );
  const hunks: StructuredPatchHunk[] = [];
  let oldStart = 1;
  let newStart = 1;
  for (const [index, line] of marked.entries()) {
    if (isShown[index] && !isShown[index - 1])
      hunks.push({ oldStart, newStart, oldLines: 0, newLines: 0, lines: [] });
    const isOld = Number(!line.startsWith("+"));
    const isNew = Number(!line.startsWith("-"));
    oldStart += isOld;
    newStart += isNew;
    const hunk = isShown[index] ? hunks.at(-1) : undefined;
    if (!hunk) continue;
    hunk.oldLines += isOld;
    hunk.newLines += isNew;
    if (line.endsWith("\n")) hunk.lines.push(line.slice(0, -1));
    else hunk.lines.push(line, NO_NEWLINE);
  }
  return hunks;
}
