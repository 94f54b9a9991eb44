import type { Config } from "@jest/types";
import type { TransformFailure } from "esbuild";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { setUpError } from "../../host/set-up-error";
import { writeAtomically } from "../../util/write-atomically";
import { AWAITS_AT_TOP, LINKER } from "./names";

export interface Converted {
  readonly code: string;
  /** The path of its source map. */
  readonly sourceMap: string | undefined;
}

/** Changes whenever this file would make other code of the same source. */
const OUTPUT_VERSION: string = "1";

// In a function of its own, a module may declare `__dirname` or `jest`.
const OPENING: string = '(function (require, module, __esm) { "use strict";';
const THE_LINKER: string = `globalThis[Symbol.for("${LINKER}")]`;
const CLOSING: string = `}).apply(undefined, ${THE_LINKER}.link(module)); ${THE_LINKER}.finish(module);`;

/** The ES module `source` as CommonJS, through Jest's cache. Undefined if it is not one. */
export function convert(source: string, file: string, config: Config.ProjectConfig): Converted | undefined {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- without starting the converter
  const { version } = require("esbuild/package.json") as { version: string };
  const key = createHash("sha1").update([OUTPUT_VERSION, version, file, source].join("\0")).digest("hex");
  const stem = path.join(config.cacheDirectory, "minutest-jest", "es-modules", key);
  const codeFile = `${stem}.js`;
  const mapFile = `${stem}.map`;
  if (config.cache && existsSync(codeFile))
    return { code: readFileSync(codeFile, "utf8"), sourceMap: mapFile };
  const output = transform(source, file);
  if (!output) return undefined;
  try {
    mkdirSync(path.dirname(stem), { recursive: true });
    writeAtomically(mapFile, output.map);
    if (config.cache) writeAtomically(codeFile, output.code);
    return { code: output.code, sourceMap: mapFile };
  } catch {
    // A cache that cannot be written costs only time, and lines in stack traces.
    return { code: output.code, sourceMap: undefined };
  }
}

function transform(source: string, file: string): { code: string; map: string } | undefined {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only if the cache has no answer
  const esbuild = require("esbuild") as typeof import("esbuild");
  try {
    const { code, map } = esbuild.transformSync(source.replace(/^#!.*/, ""), {
      sourcefile: file,
      format: "cjs",
      // The converter renames what shadows an import.
      keepNames: true,
      legalComments: "none",
      logLevel: "silent",
      sourcemap: "external",
      sourcesContent: false,
      banner: OPENING,
      footer: CLOSING,
      define: { "import.meta": "__esm.meta", module: "undefined", exports: "undefined" },
    });
    // Both edits stay within their lines. The converter's helpers come before all of the module's code.
    const linked = code
      .replace(/^var __defProp = Object\.defineProperty;$/m, "var __defProp = __esm.define;")
      .replace(/^var __toESM = /m, "var __toESM = __esm.namespaceOf, __replaced = ");
    return { code: linked, map };
  } catch (error) {
    const [first] = (error as Partial<TransformFailure>).errors ?? [];
    if (!first) throw error;
    if (!first.text.startsWith("Top-level await")) return undefined;
    const message =
      `${file} has a top-level await on line ${first.location?.line}, so a CommonJS test cannot load it. ` +
      'Use preset: "minutest-jest/esm" and run Node with --experimental-vm-modules, or replace it with jest.mock() and a factory.';
    throw Object.assign(setUpError(message), { code: AWAITS_AT_TOP });
  }
}
