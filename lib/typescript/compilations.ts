import type { Config } from "@jest/types";
import { isMainThread } from "node:worker_threads";
import { forgetTransforms, onNewRun } from "../host/internals/runs";
import { setUpError } from "../host/set-up-error";
import { Compilation } from "./compilation";
import { CompileError } from "./compile-error";
import type { TransformerOptions } from "./config/options";

// Jest makes a transformer for each test file, and these outlast them.
const compilations: Map<string, Compilation> = new Map();
const configsSeen: Set<Config.ProjectConfig> = new Set();
let isWatchingRuns: boolean = false;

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
