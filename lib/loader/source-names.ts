import path from "node:path";

const SOURCES: Readonly<Record<string, readonly string[]>> = {
  ".js": [".ts", ".tsx", ".jsx"],
  ".jsx": [".tsx"],
  ".mjs": [".mts"],
  ".cjs": [".cts"],
};

/** In TypeScript, "./file.js" stands for file.ts. These are the names that `name` may stand for. */
export function sourceNamesOf(name: string): string[] {
  const [, stem, written = ""] = /^(.*)(\.[cm]?js|\.jsx)$/.exec(name) ?? [];
  return (SOURCES[written] ?? []).map((extension) => stem + extension);
}

export function isPath(name: string): boolean {
  return /^\.\.?($|[/\\])/.test(name) || path.isAbsolute(name);
}
