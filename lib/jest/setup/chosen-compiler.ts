import type { SyncTransformer, TransformOptions } from "@jest/transform";
import path from "node:path";
import { lazy, unmocked } from "../../util/unmocked";
import type { Choice, Compiler } from "./compilers";

const compilersModule = lazy(() => require("./compilers") as typeof import("./compilers"));

/** Hands TypeScript to the compiler that the project has. That is loaded at the first such file, if there is one. */
function createTransformer({ useESM }: { useESM: boolean }): SyncTransformer {
  const compilers = new Map<Choice, Compiler>();
  let latest: Compiler | undefined;
  const delegate =
    <Method extends Exclude<keyof Compiler, "canInstrument">>(method: Method) =>
    (source: string, file: string, options: TransformOptions): ReturnType<Compiler[Method]> =>
      unmocked(() => {
        const choice = compilersModule().choiceFor(options.config, path.dirname(file));
        compilers.set(choice, (latest = compilers.get(choice) ?? choice(useESM)));
        return latest[method](source, file, options) as ReturnType<Compiler[Method]>;
      });
  return {
    // Jest reads this after it has had a file transformed.
    get canInstrument(): boolean {
      return latest?.canInstrument ?? false;
    },
    getCacheKey: delegate("getCacheKey"),
    getCacheKeyAsync: delegate("getCacheKeyAsync"),
    process: delegate("process"),
    processAsync: delegate("processAsync"),
  };
}

export = { createTransformer };
