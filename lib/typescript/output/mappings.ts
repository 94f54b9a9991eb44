import { decode, encode, type SourceMapSegment } from "@jridgewell/sourcemap-codec";
import { LINE_BREAK, type Mapped } from "./rearrange";

const EXPORTS_NAME: RegExp = /^exports\.[\w$]+ = ([\w$]+);$/;
const DECLARES_NAME: RegExp = /^(?:class|let|(?:async )?function\*?) ([\w$]+)/;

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
