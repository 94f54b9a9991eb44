import { usableTsJest } from "../../jest/setup/compilers";
import { carriedOver, matchesAny, nativeCompilerIn, TS_JEST } from "../../jest/setup/config/send-typescript";
import type { JestConfig } from "../../jest/setup/config/settings";
import { tsJestGlobals, type TsJestOptions } from "../../loading/typescript/config/options";
import { isCopyOf } from "../../util/paths";
import { commandLine, packageManager } from "../../util/terminal";
import { installedVersion } from "../project/scripts";

export function typeScript7Offer(): string {
  return `ts-jest checks your types, which TypeScript 7 does faster. To switch the tests to it: ${commandLine("init")} --typescript`;
}

export const OUR_TRANSFORMER: string = require.resolve("../../typescript");
const CHOSEN_BY_PRESET: string = require.resolve("../../jest/setup/chosen-compiler");

/** The transformer that a loaded config gives a TypeScript file to, and its options. */
function transformerOf(project: JestConfig): [file?: string, options?: TsJestOptions] {
  const transforms = (project.transform ?? []) as [string, string, TsJestOptions?][];
  const [, file, options] = transforms.find(([pattern]) => matchesAny(pattern, "ts")) ?? [];
  return [file, options];
}

export function usesTypeScript7(project: JestConfig): boolean {
  const [file] = transformerOf(project);
  return isCopyOf(OUR_TRANSFORMER, file);
}

export function checksTypesWithTsJest(project: JestConfig): boolean {
  const rootDir = project.rootDir as string;
  const [file = "", own] = transformerOf(project);
  if (isCopyOf(CHOSEN_BY_PRESET, file) ? !usableTsJest([rootDir]) : !TS_JEST.test(file)) return false;
  const options = { ...tsJestGlobals(project), ...own };
  return carriedOver(options, rootDir).typeCheck !== false;
}

export function checkTypeScript7(): void {
  if (nativeCompilerIn(process.cwd())) return;
  const { name, add } = packageManager();
  const isBesideOlder = parseInt(installedVersion("typescript") ?? "") < 7;
  throw new Error(
    `TypeScript 7.1 or later is not installed, so nothing was changed. Install it${isBesideOlder ? " beside the TypeScript that your build uses" : ""}, and run this again:\n\n` +
      `  ${add} ${isBesideOlder ? `${name === "npm" ? "--no-bin-links " : ""}typescript7@npm:typescript@7` : "typescript@7"}`,
  );
}
