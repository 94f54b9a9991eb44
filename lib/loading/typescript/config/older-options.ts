import path from "node:path";
import { slashed } from "../../../util/paths";
import type { Native, NativeCompiler } from "./installed";

/** What the compiler still reads from a tsconfig, although it refuses to use it. */
type Parsed = Native.CompilerOptions & {
  baseUrl?: string;
  pathsBasePath?: string;
  esModuleInterop?: boolean;
  allowSyntheticDefaultImports?: boolean;
  alwaysStrict?: boolean;
  downlevelIteration?: boolean;
  outFile?: string;
};

export interface Translated {
  readonly options: Native.CompilerOptions;
  /** Whether `import * as x` is the module itself, as it is without `esModuleInterop`. */
  readonly lacksInterop: boolean;
}

// Values that TypeScript 7's enums may no longer name.
const ES5 = 1 as number;
const NONE = 0;
const AMD = 2;
const UMD = 3;
const SYSTEM = 4;
const CLASSIC = 1;
const NODE10 = 2;

const REMOVED =
  /^Unknown compiler option '(charset|importsNotUsedAsValues|keyofStringsOnly|noImplicitUseStrict|noStrictGenericChecks|out|preserveValueImports|suppress(ExcessProperty|ImplicitAnyIndex)Errors)'/;
const SUPPRESSED: readonly [RegExp, readonly number[]][] = [
  [/"suppressImplicitAnyIndexErrors"\s*:\s*true/, [7015, 7017, 7052, 7053]],
  [/"suppressExcessPropertyErrors"\s*:\s*true/, [2353, 2561]],
];

const linesOf = ({ sourceLines = [] }: Native.Diagnostic): string =>
  sourceLines.map(({ text }) => text).join("\n");

/** Whether a tsconfig's error is only about something that an older TypeScript had. */
export function isAboutRemovedOption(error: Native.Diagnostic): boolean {
  const isOldValue = /'--target'/.test(error.text)
    ? /"es3"/i
    : /'--module'/.test(error.text)
      ? /"none"/i
      : undefined;
  return REMOVED.test(error.text) || (isOldValue?.test(linesOf(error)) ?? false);
}

/** The errors that a removed option turned off. */
export function codesSuppressedBy(errors: readonly Native.Diagnostic[]): number[] {
  return SUPPRESSED.flatMap(([option, codes]) =>
    errors.some((error) => option.test(linesOf(error))) ? codes : [],
  );
}

export function isForNode({ ts }: NativeCompiler, { module }: Native.CompilerOptions): boolean {
  return module !== undefined && module >= ts.ModuleKind.Node16 && module <= ts.ModuleKind.NodeNext;
}

export function fullLibraries(...names: string[]): string[] {
  return [...names, "dom", "scripthost", "webworker.importscripts"].map((name) => `lib.${name}.d.ts`);
}

/** A tsconfig's options as near as TypeScript 7 can come to what they mean to the project's own compiler. */
export function translate(compiler: NativeCompiler, parsed: Parsed, hasFile: boolean): Translated {
  const { ModuleKind, ModuleResolutionKind, ScriptTarget } = compiler.ts;
  const { baseUrl, pathsBasePath, esModuleInterop, ...options } = compiler.hasOldDefaults
    ? withOldDefaults(compiler, parsed, hasFile)
    : parsed;
  for (const name of [
    "allowSyntheticDefaultImports",
    "alwaysStrict",
    "downlevelIteration",
    "outFile",
  ] as const)
    delete options[name];
  if ([NONE, AMD, UMD, SYSTEM].includes(options.module ?? NaN)) options.module = ModuleKind.CommonJS;
  if ([CLASSIC, NODE10].includes(options.moduleResolution ?? NaN)) {
    options.moduleResolution = ModuleResolutionKind.Bundler;
    options.resolvePackageJsonExports = options.resolvePackageJsonImports = false;
  }
  if (Number(options.target) <= ES5) {
    options.target = ScriptTarget.ES2015;
    if (!options.noLib) options.lib ??= fullLibraries("es5");
  }
  const base = baseUrl ?? pathsBasePath;
  if (base !== undefined) options.paths = absolutePaths(options.paths ?? {}, base, baseUrl !== undefined);
  return { options, lacksInterop: esModuleInterop === false };
}

function withOldDefaults(compiler: NativeCompiler, given: Parsed, hasFile: boolean): Parsed {
  const { ModuleKind, ModuleResolutionKind, ScriptTarget } = compiler.ts;
  const common = { strict: false, types: ["*"], noUncheckedSideEffectImports: false, libReplacement: true };
  // With no tsconfig there is no tsc to agree with, and ES5 would serve nobody.
  if (!hasFile) return { ...common, ...given };
  const isNode = isForNode(compiler, given);
  const nodeTarget = given.module === ModuleKind.NodeNext ? ScriptTarget.ESNext : ScriptTarget.ES2022;
  const target = given.target ?? (isNode ? nodeTarget : ES5);
  const module = given.module ?? (Number(target) <= ES5 ? ModuleKind.CommonJS : ModuleKind.ES2015);
  const isModern = isNode || module === ModuleKind.Preserve;
  return {
    ...common,
    target,
    module,
    esModuleInterop: isModern,
    ...(!isModern && { moduleResolution: NODE10 }),
    ...(!isModern && given.moduleResolution !== ModuleResolutionKind.Bundler && { resolveJsonModule: false }),
    ...given,
  };
}

function absolutePaths(
  paths: NonNullable<Parsed["paths"]>,
  base: string,
  isBaseUrl: boolean,
): Record<string, string[]> {
  const rebased = (target: string): string =>
    slashed(path.isAbsolute(target) ? target : path.join(base, target));
  // `baseUrl` is tried only for a name that matches no pattern.
  const entries = Object.entries({ ...(isBaseUrl && { "*": ["*"] }), ...paths });
  return Object.fromEntries(entries.map(([pattern, targets]) => [pattern, targets.map(rebased)]));
}
