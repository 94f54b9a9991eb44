import type { SyncTransformer, TransformOptions } from "@jest/transform";
import { firstFileRead } from "../host/internals/runs";
import { setUpError } from "../host/set-up-error";
import { DECLARATION_FILE } from "../util/file-kinds";
import { unmocked } from "../util/unmocked";
import type { Compilation, Source } from "./compilation";
import { forgetFiles, withCompilation } from "./compilations";
import { readTransformerOptions } from "./config/options";
import { slashed, testMatcher } from "./config/test-files";
import { refuseUnsupported, tsJestGlobals } from "./config/ts-jest-options";
import { digestOf } from "./programs/digests";

type Transformer = Required<
  Pick<SyncTransformer, "getCacheKey" | "getCacheKeyAsync" | "process" | "processAsync">
>;

/** Changes whenever this folder would make other code from the same compiler output. */
const OUTPUT_VERSION: string = "4";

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
      // Only for a test does Jest read another file first.
      const isOutsideTests = (): boolean =>
        (firstFileRead(jest) ?? file) === file && !testMatcher(jest.config)(file);
      if (!isInUse) {
        refuseUnsupported(tsJestGlobals(jest.config));
        isInUse = true;
        // A globalSetup may have generated code since the compiler read the project for its sake.
        if (wasUsedOutsideTests) forgetFiles();
        wasUsedOutsideTests = !jest.instrument && isOutsideTests();
      }
      const source: Source = {
        file: slashed(file),
        text,
        format: jest.supportsStaticESM ? "module" : "commonjs",
        // The coverage reporter makes a transformer for each file that no test loaded, and runs none.
        isLoaded: !(jest.instrument && isOutsideTests()),
      };
      return withCompilation(jest.config, options, (compilation) => work(compilation, source));
    });
  }

  const getCacheKey: Transformer["getCacheKey"] = (text, file, jest) =>
    isOnlyCounted(file, jest)
      ? digestOf(OUTPUT_VERSION, file)
      : run(text, file, jest, (compilation, source) =>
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
    if (isOnlyCounted(file, jest)) return { code: "" };
    const compiled = run(text, file, jest, (compilation, source) => compilation.compile(source));
    return unmocked(() =>
      (require("./finish") as typeof import("./finish")).finish(
        compiled,
        file,
        text,
        !jest.supportsStaticESM,
      ),
    );
  };
  return {
    getCacheKey,
    process,
    getCacheKeyAsync: (...args) => Promise.resolve(getCacheKey(...args)),
    processAsync: (...args) => Promise.resolve(process(...args)),
  };
}

/** `collectCoverageFrom` often takes in declaration files, which have no code. */
function isOnlyCounted(file: string, { instrument }: TransformOptions): boolean {
  return instrument && DECLARATION_FILE.test(file);
}
