import path from "node:path";
import { unmocked } from "../../util/unmocked";

/** The entry of the package that reads source maps for Jest's stack traces. */
export const SOURCE_MAP_PACKAGE: string = ["", "node_modules", "source-map", "source-map.js"].join(path.sep);

/** A parsed map takes several times the memory of its text. */
const MOST_CHARACTERS = 4 * 2 ** 20;

type Consumer = new (...args: unknown[]) => object;

const exportsByFile: Map<string, object> = new Map();

/**
 * That package, loaded once and outside any sandbox. Jest's own copy in each sandbox would parse the map of each library
 * in a stack trace again, for every test file.
 */
export function sharedSourceMapPackage(file: string): object {
  let shared = exportsByFile.get(file);
  if (!shared) {
    const own = unmocked(() => require(file) as { SourceMapConsumer: Consumer });
    exportsByFile.set(file, (shared = { ...own, SourceMapConsumer: cacheParsedMaps(own.SourceMapConsumer) }));
  }
  return shared;
}

function cacheParsedMaps(consumer: Consumer): Consumer {
  /** By their text, from the least recently used. */
  const parsed = new Map<string, object>();
  let characters = 0;
  return new Proxy(consumer, {
    construct(_, args): object {
      const [text] = args as unknown[];
      if (typeof text !== "string" || args.length > 1) return new consumer(...(args as unknown[]));
      const map = parsed.get(text) ?? new consumer(text);
      if (!parsed.delete(text)) characters += text.length;
      parsed.set(text, map);
      for (const oldest of parsed.keys()) {
        if (characters <= MOST_CHARACTERS) break;
        parsed.delete(oldest);
        characters -= oldest.length;
      }
      return map;
    },
  });
}
