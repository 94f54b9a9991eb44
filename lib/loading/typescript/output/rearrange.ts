import { decode, encode, type SourceMapSegment } from "@jridgewell/sourcemap-codec";
import { lineStartsOf } from "../../../util/text";

export interface Mapped {
  readonly code: string;
  readonly mappings: string;
}

export type Range = readonly [start: number, end: number];

/** Puts the code's ranges in the order given, and moves each mapping with its text. Together they must cover it once. */
export function rearrange({ code, mappings }: Mapped, order: readonly Range[]): Mapped {
  let length = 0;
  const moves = order
    .filter(([start, end]) => end > start)
    .map(([start, end]) => ({ end, start, shift: (length += end - start) - end }));
  const moved = moves.map(({ start, end }) => code.slice(start, end)).join("");
  moves.sort((a, b) => a.start - b.start);

  const oldStarts = lineStartsOf(code);
  let index = 0;
  const placed = decode(mappings).flatMap((segments, line) =>
    segments.map((segment): [number, SourceMapSegment] => {
      const offset = (oldStarts[line] ?? code.length) + segment[0];
      // A mapping just past a statement's last character marks that statement's end.
      const isPast = (end: number): boolean =>
        offset > end || (offset === end && !/\s/.test(code[end] ?? " "));
      while (index < moves.length - 1 && isPast(moves[index]?.end ?? 0)) index++;
      return [offset + (moves[index]?.shift ?? 0), segment];
    }),
  );

  const newStarts = lineStartsOf(moved);
  const lines = newStarts.map((): SourceMapSegment[] => []);
  let line = 0;
  for (const [offset, segment] of placed.sort(([a], [b]) => a - b)) {
    while (offset >= (newStarts[line + 1] ?? Infinity)) line++;
    segment[0] = offset - (newStarts[line] ?? 0);
    lines[line]?.push(segment);
  }
  return { code: moved, mappings: encode(lines) };
}
