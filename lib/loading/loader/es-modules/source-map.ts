import type { Config } from "@jest/types";
import { decode, encode, type SourceMapSegment } from "@jridgewell/sourcemap-codec";
import { existsSync, readFileSync } from "node:fs";
import { HAS_VM_MODULES } from "../../../host/jest/runtime";
import { Cache, digestOf } from "../../../util/cache";
import { growthOf, lineStartsOf, type Edit } from "../../../util/text";

/** Writes a source map that allows for the edits, on top of the transform's own if there is one. Returns its path. */
export function writeSourceMap(
  config: Config.ProjectConfig,
  file: string,
  code: string,
  editsOf: () => readonly Edit[],
  base: string | undefined,
): string | undefined {
  const cache = Cache.open(config.cacheDirectory, "source-maps");
  const key = digestOf(String(HAS_VM_MODULES), file, code, base ?? "");
  const target = cache.fileOf(key);
  if (config.cache && existsSync(target)) return target;
  const map = base
    ? (JSON.parse(readFileSync(base, "utf8")) as { mappings: string })
    : { version: 3, sources: [file], names: [], mappings: "" };
  const lines = decode(map.mappings);
  const starts = lineStartsOf(code);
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
  return cache.writePlain(key, JSON.stringify({ ...map, mappings: encode(lines) })) ? target : undefined;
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
