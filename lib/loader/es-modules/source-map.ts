import type { Config } from "@jest/types";
import { decode, encode, type SourceMapSegment } from "@jridgewell/sourcemap-codec";
import { existsSync, readFileSync } from "node:fs";
import { growthOf, type Edit } from "../../util/edits";
import { cacheFileFor, writeToCache } from "./conversion-cache";

const LINE_BREAK: RegExp = /\r\n|[\n\r\u2028\u2029]/g;

/** Writes a source map that allows for the edits, on top of the transform's own if there is one. Returns its path. */
export function writeSourceMap(
  config: Config.ProjectConfig,
  file: string,
  code: string,
  editsOf: () => readonly Edit[],
  base: string | undefined,
): string | undefined {
  const target = cacheFileFor(config, ".map", file, code, base ?? "");
  if (config.cache && existsSync(target)) return target;
  const map = base
    ? (JSON.parse(readFileSync(base, "utf8")) as { mappings: string })
    : { version: 3, sources: [file], names: [], mappings: "" };
  const lines = decode(map.mappings);
  const starts = [0, ...Array.from(code.matchAll(LINE_BREAK), (match) => match.index + match[0].length)];
  const edits = editsOf().filter((edit) => growthOf(edit) !== 0);
  let next = 0;
  for (const [line, start] of starts.entries()) {
    const end = starts[line + 1] ?? code.length + 1;
    const first = next;
    while ((edits[next]?.start ?? Infinity) < end) next++;
    // A line with no mapping keeps its own position.
    const segments = (lines[line] ??= []);
    if (first === next) continue;
    if (!base)
      for (const { index } of code.slice(start, end).matchAll(/[\w$]+|\S/g))
        segments.push([index, 0, line, index]);
    shift(segments, edits.slice(first, next), start);
  }
  return writeToCache(target, JSON.stringify({ ...map, mappings: encode(lines) })) ? target : undefined;
}

function shift(segments: readonly SourceMapSegment[], edits: readonly Edit[], lineStart: number): void {
  let passed = 0;
  let growth = 0;
  for (const segment of segments) {
    for (let edit; (edit = edits[passed]) && edit.end <= lineStart + segment[0]; passed++)
      growth += growthOf(edit);
    segment[0] += growth;
  }
}
