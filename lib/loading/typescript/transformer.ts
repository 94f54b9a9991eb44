import type { SyncTransformer, TransformOptions } from "@jest/transform";
import type { Config } from "@jest/types";
import { isMainThread } from "node:worker_threads";
import { firstFileRead, forgetTransforms, onNewRun } from "../../host/jest/resolver";
import { digestOf } from "../../util/cache";
import { setUpError } from "../../util/errors";
import { DECLARATION_FILE, slashed } from "../../util/paths";
import { lazy, unmocked } from "../../util/unmocked";
import { Compilation, type Source } from "./compilation";
import {
  readTransformerOptions,
  refuseUnsupported,
  tsJestGlobals,
  type TransformerOptions,
} from "./config/options";
import { testMatcher } from "./config/test-files";
import { CompileError } from "./errors";

type Transformer = Required<
  Pick<SyncTransformer, "getCacheKey" | "getCacheKeyAsync" | "process" | "processAsync">
>;

const output = lazy(() => require("./finish") as typeof import("./finish"));

let wasUsedOutsideTests = false;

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
      ? digestOf(file)
      : run(text, file, jest, (compilation, source) =>
          digestOf(compilation.digest(source), file, text, jest.configString, String(jest.instrument)),
        );
  const process: Transformer["process"] = (text, file, jest) => {
    if (isOnlyCounted(file, jest)) return { code: "" };
    const compiled = run(text, file, jest, (compilation, source) => compilation.compile(source));
    return unmocked(() => output().finish(compiled, file, text, !jest.supportsStaticESM));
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

// Jest makes a transformer for each test file, and these outlast them.
const compilations: Map<string, Compilation> = new Map();
const configsSeen: Set<Config.ProjectConfig> = new Set();
let isWatchingRuns = false;

/** Runs `work` with the project's compiler, which starts if it has to. */
export function withCompilation<T>(
  config: Config.ProjectConfig,
  options: TransformerOptions,
  work: (compilation: Compilation) => T,
): T {
  const id = JSON.stringify([config.id, config.rootDir, options]);
  const compilation = compilations.get(id) ?? new Compilation(config, options);
  if (!compilations.has(id)) {
    compilations.set(id, compilation);
    configsSeen.add(config);
    watchRuns();
  }
  try {
    return work(compilation);
  } catch (error) {
    const { message } = error as Error;
    if (error instanceof CompileError || message.startsWith("minutest-jest:")) throw error;
    compilation.close();
    compilations.delete(id);
    throw setUpError(
      `The TypeScript compiler's process died or stopped answering: ${message}\n` +
        "It may have run out of memory. It starts again for the next file. If this repeats, see whether tsc fails too.",
    );
  }
}

/** What the compilers have read may be out of date. */
export function forgetFiles(): void {
  for (const compilation of compilations.values()) compilation.close();
  compilations.clear();
}

function watchRuns(): void {
  if (isWatchingRuns) return;
  isWatchingRuns = true;
  if (!isMainThread) process.on("beforeExit", forgetFiles);
  onNewRun(() => {
    forgetFiles();
    // Jest would not even ask about a file whose own text is as it was.
    for (const config of configsSeen) forgetTransforms(config);
    configsSeen.clear();
  });
}
