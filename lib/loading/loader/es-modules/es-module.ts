import type { Config } from "@jest/types";
import type { Script } from "node:vm";
import type { ImportCallback } from "../../../host/jest/runtime";
import { setUpError } from "../../../util/errors";
import { hasModuleSyntax } from "../../../util/module-lexer";
import { sharedScript } from "../../code-cache/code-cache";
import type { Edited } from "../edited-modules";
import { conversionOf, converted } from "./conversion-cache";
import { AWAITS_AT_TOP, type Conversion } from "./module-shape";

const ESM_PRESET = 'Use preset: "minutest-jest/esm" and run Node with --experimental-vm-modules';

/** An ES module as this process has compiled it. It holds nothing of any sandbox. */
export class EsModule {
  readonly edited: Edited;
  /** Gives a function of the parameters, which gives the module's body. */
  readonly script: Script;

  constructor(
    readonly conversion: Conversion,
    given: string,
    file: string,
    readonly parameters: readonly string[],
    importModuleDynamically: ImportCallback,
  ) {
    if (conversion.lineOfAwait !== undefined) {
      const message = `${file} has a top-level await on line ${conversion.lineOfAwait}, so a CommonJS test cannot load it. ${ESM_PRESET}, or replace it with jest.mock() and a factory.`;
      throw Object.assign(setUpError(message), { code: AWAITS_AT_TOP });
    }
    const opening = `(function (${parameters.join()}) { ${conversion.head}`;
    this.script = sharedScript(`${opening}${conversion.body}\n}); })`, {
      filename: file,
      columnOffset: -opening.length,
      importModuleDynamically,
    });
    this.edited = {
      given,
      edits: (): ReturnType<Edited["edits"]> => converted(given, file).edits,
      wrapper: { length: opening.length, prefix: conversion.prefix },
      maps: new Map(),
    };
  }
}

/** Undefined if the code does not parse as an ES module, and does not look like one. */
export function tryConversion(
  given: string,
  file: string,
  config: Config.ProjectConfig,
): Conversion | undefined {
  try {
    return conversionOf(given, file, config);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    if (!hasModuleSyntax(given)) return undefined;
    throw setUpError(
      `${file} is an ES module, but not in plain JavaScript: ${error.message}. ` +
        "If it has JSX or types, have your transform compile it, by leaving its package out of transformIgnorePatterns.",
    );
  }
}

/** The error for a file of the project's own, if `import.meta` is all that keeps it from running as CommonJS. */
export function importMetaError(given: string, file: string): Error | undefined {
  try {
    const { conversion } = converted(given, file);
    const { requests, localExports, isAmbiguous } = conversion;
    return isAmbiguous || requests.length + localExports.length > 0
      ? undefined
      : setUpError(`${file} uses import.meta, ${IMPORT_META_REMEDY}`);
  } catch {
    return undefined;
  }
}

export const IMPORT_META_REMEDY = `which the CommonJS that your transform makes cannot have. ${ESM_PRESET}. Or compile TypeScript with "minutest-jest/typescript", which supplies it.`;
