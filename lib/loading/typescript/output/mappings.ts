import { decode, encode, type SourceMapSegment } from "@jridgewell/sourcemap-codec";
import { LINE_BREAK } from "../../../util/text";
import type { Mapped } from "./rearrange";

const EXPORTS_NAME = /^exports\.[\w$]+ = ([\w$]+);$/;
const DECLARES_NAME = /^(?:class|let|(?:async )?function\*?) ([\w$]+)/;

/** TypeScript 5 and 6 map `exports.Box = Box` to its class or function, so coverage counts it. TypeScript 7 does not. */
export function mapExports({ code, mappings }: Mapped): Mapped {
  const lines = code.split(LINE_BREAK);
  const segments = decode(mappings);
  const starts = new Map(lines.map((line, index) => [DECLARES_NAME.exec(line)?.[1], segments[index]?.[0]]));
  starts.delete(undefined);
  for (const [index, line] of lines.entries()) {
    const [, source, row, column] = starts.get(EXPORTS_NAME.exec(line)?.[1]) ?? [];
    if (source === undefined || row === undefined || column === undefined || segments[index]?.length)
      continue;
    while (segments.length < index) segments.push([]);
    segments[index] = [0, line.length].map((at): SourceMapSegment => [
      at,
      source,
      row,
      column + Math.sign(at),
    ]);
  }
  return { code, mappings: encode(segments) };
}

export function shiftFirstLine({ code, mappings }: Mapped): Mapped {
  const segments = decode(mappings);
  for (const segment of segments.flat()) if (segment.length !== 1 && segment[2] === 0) segment[3]++;
  return { code, mappings: encode(segments) };
}

/** The map of code that was compiled twice. `later` leads to the first output, and `earlier` from there to the source. */
export function composeMaps(later: string, earlier: string): string {
  const [second, first] = [later, earlier].map((map) => decode((JSON.parse(map) as Mapped).mappings));
  const lines = (second ?? []).map((segments) =>
    segments.flatMap(([column, , line = 0, at = 0]): SourceMapSegment[] => {
      const original = first?.[line]?.findLast(([start]) => start <= at);
      return original && original.length !== 1 ? [[column, 0, original[2], original[3]]] : [];
    }),
  );
  return JSON.stringify({ mappings: encode(lines), names: [] });
}
