import type { SyncTransformer, TransformedSource, TransformOptions } from "@jest/transform";
import { setUpError } from "../host/set-up-error";
import { unmocked } from "../model/unmocked";
import type { Compilation, Source } from "./compilation";
import { forgetFiles, withCompilation } from "./compilations";
import { digestOf } from "./fingerprint";
import { readTransformerOptions } from "./options";
import type { Emitted } from "./program";
import { slashed, testMatcher } from "./test-files";

type Transformer = Required<
  Pick<SyncTransformer, "getCacheKey" | "getCacheKeyAsync" | "process" | "processAsync">
>;

/** Changes whenever this folder would make other code from the same compiler output. */
const OUTPUT_VERSION: string = "1";
const MAY_HOIST: RegExp = /\.\s*(mock|unmock|deepUnmock|enableAutomock|disableAutomock)\s*\(/;

let wasUsedOutsideTests: boolean = false;

export function typeScriptTransformer(given?: unknown): Transformer {
  const options = readTransformerOptions(given);
  let isInUse = false;

  function run<T>(
    text: string,
    file: string,
    jest: TransformOptions,
    work: (compilation: Compilation, source: Source) => T,
  ): T {
    // Jest has read it as UTF-8, so the compiler would report each of its characters.
    if (text.slice(0, 4).includes("\0")) throw setUpError(`${file} is in UTF-16. Save it as UTF-8.`);
    return unmocked(() => {
      if (!isInUse) {
        isInUse = true;
        // A globalSetup may have generated code since the compiler read the project for its sake.
        if (wasUsedOutsideTests) forgetFiles();
        const [firstFile = file] = jest.cacheFS.keys();
        wasUsedOutsideTests = firstFile === file && !testMatcher(jest.config)(file);
      }
      const source: Source = {
        file: slashed(file),
        text,
        format: jest.supportsStaticESM ? "module" : "commonjs",
      };
      return withCompilation(jest.config, options, (compilation) => work(compilation, source));
    });
  }

  const getCacheKey: Transformer["getCacheKey"] = (text, file, jest) =>
    run(text, file, jest, (compilation, source) =>
      digestOf(
        OUTPUT_VERSION,
        compilation.digest(source),
        file,
        text,
        jest.configString,
        String(jest.instrument),
      ),
    );
  const process: Transformer["process"] = (text, file, jest) => {
    const emitted = run(text, file, jest, (compilation, source) => compilation.compile(source));
    return unmocked(() => finish(emitted, file, text));
  };
  return {
    getCacheKey,
    process,
    getCacheKeyAsync: (...args) => Promise.resolve(getCacheKey(...args)),
    processAsync: (...args) => Promise.resolve(process(...args)),
  };
}

function finish(emitted: Emitted, file: string, text: string): TransformedSource {
  const { mappings, names } = JSON.parse(emitted.map) as { mappings: string; names: string[] };
  let output = { code: emitted.code.replace(/\/\/# sourceMappingURL=.*\s*$/, ""), mappings };
  if (MAY_HOIST.test(output.code))
    output = (require("./hoist") as typeof import("./hoist")).hoistMocks(output);
  // With any but an absolute path, Jest would write inline snapshots to the wrong file.
  const map = { version: 3, file, sources: [file], sourcesContent: [text], names, mappings: output.mappings };
  // Debuggers read the map from the code.
  return {
    code: `${output.code}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString("base64")}`,
    map,
  };
}
