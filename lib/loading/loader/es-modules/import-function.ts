import path from "node:path";
import { pathToFileURL } from "node:url";
import { callersOf } from "../../../util/stack";
import type { Linker, LinkerHost } from "./linker";
import { AWAITS_AT_TOP, IMPORT_FUNCTION } from "./module-shape";

/** Gives the sandbox the global that `import()` has been redirected to. */
export function defineImportFunction({ environment, config }: LinkerHost, linker: Linker): void {
  const { Promise: UsersPromise } = environment.global;
  const load = (from: string, specifier: string): unknown => {
    // Jest would fail the whole run for a `require` at this point, and only rejects an `import()`.
    if (!environment.getVmContext())
      throw new Error(`import("${specifier}") was called after its test file had ended.`);
    try {
      return linker.import(from, specifier);
    } catch (error) {
      if (!config.importsNatively || (error as { code?: unknown } | undefined)?.code !== AWAITS_AT_TOP)
        throw error;
      return import(pathToFileURL(linker.fileOf(from, specifier) ?? specifier).href);
    }
  };
  const from =
    (file: string) =>
    (specifier: unknown): Promise<unknown> =>
      UsersPromise.resolve().then(() => load(file, String(specifier)));
  const importFunction = (specifier: unknown): Promise<unknown> => {
    const caller = callersOf(importFunction, 8).find((frame) => path.isAbsolute(frame.getFileName() ?? ""));
    return from(caller?.getFileName() ?? "")(specifier);
  };
  Object.assign(importFunction, { from });
  // A getter, because Jest 30 takes apart the values of a sandbox's globals when its file ends.
  Object.defineProperty(environment.global, IMPORT_FUNCTION, {
    get: (): unknown => importFunction,
    configurable: true,
  });
}
