import type { SyncTransformer, TransformOptions } from "@jest/transform";
import { unmocked } from "../model/unmocked";
import { compilerFor, type Compiler } from "./compilers";

/** Hands TypeScript to the compiler that the project has. That is loaded at the first such file, if there is one. */
function createTransformer({ useESM }: { useESM: boolean }): SyncTransformer {
  let compiler: Compiler | undefined;
  const delegate =
    <Method extends Exclude<keyof Compiler, "canInstrument">>(method: Method) =>
    (source: string, file: string, options: TransformOptions): ReturnType<Compiler[Method]> => {
      compiler ??= unmocked(() => compilerFor(options.config, useESM));
      return unmocked(() => compiler?.[method](source, file, options)) as ReturnType<Compiler[Method]>;
    };
  return {
    // Jest reads this after it has asked for a cache key.
    get canInstrument(): boolean {
      return compiler?.canInstrument ?? false;
    },
    getCacheKey: delegate("getCacheKey"),
    getCacheKeyAsync: delegate("getCacheKeyAsync"),
    process: delegate("process"),
    processAsync: delegate("processAsync"),
  };
}

export = { createTransformer };
