import { existsSync } from "node:fs";
import path from "node:path";
import type { Native, NativeCompiler } from "./installed";
import { foldersAbove, type Tsconfig } from "./tsconfigs";

export type Format = "commonjs" | "module";

/** Settings for a build's output, which would only get in the way of one file and its map. */
const BUILD_OPTIONS: readonly string[] = [
  ...[
    "outDir",
    "rootDir",
    "declaration",
    "declarationDir",
    "declarationMap",
    "emitDeclarationOnly",
    "composite",
  ],
  ...[
    "incremental",
    "tsBuildInfoFile",
    "isolatedDeclarations",
    "inlineSourceMap",
    "inlineSources",
    "mapRoot",
  ],
  ...[
    "sourceRoot",
    "noEmitHelpers",
    "removeComments",
    "emitBOM",
    "rewriteRelativeImportExtensions",
    "newLine",
  ],
];

/** The project's options, changed only so far that Jest can run the result. */
export function optionsForJest(
  { ts }: NativeCompiler,
  config: Tsconfig,
  format: Format,
): Native.CompilerOptions {
  const { ModuleKind, ModuleResolutionKind, JsxEmit, ScriptTarget } = ts;
  const given = config.options;
  const kept = Object.fromEntries(Object.entries(given).filter(([name]) => !BUILD_OPTIONS.includes(name)));
  const isForNode =
    given.module !== undefined && given.module >= ModuleKind.Node16 && given.module <= ModuleKind.NodeNext;
  const leavesJsx = !given.jsx || given.jsx === JsxEmit.Preserve || given.jsx === JsxEmit.ReactNative;
  const condition = isForNode ? ["node"] : given.module === ModuleKind.CommonJS ? [] : ["import"];
  return {
    ...kept,
    noEmit: true,
    sourceMap: true,
    module: format === "module" ? ModuleKind.ESNext : ModuleKind.CommonJS,
    moduleResolution: ModuleResolutionKind.Bundler,
    // So that packages' types resolve as they do for tsc.
    customConditions: [...(given.customConditions ?? []), ...condition],
    allowImportingTsExtensions:
      given.allowImportingTsExtensions || given.rewriteRelativeImportExtensions || !config.file,
    // A file that is compiled by itself may import one.
    preserveConstEnums: true,
    types: typesFor(config),
    ...(leavesJsx && { jsx: JsxEmit.ReactJSX }),
    ...(isForNode &&
      given.moduleDetection === undefined && { moduleDetection: ts.ModuleDetectionKind.Force }),
    // It forbids turning imports into requires.
    ...(given.verbatimModuleSyntax &&
      format === "commonjs" && { verbatimModuleSyntax: false, isolatedModules: true }),
    // ESNext leaves decorators and `using` as they are, and Node may know neither.
    ...((given.target === ScriptTarget.ESNext || (isForNode && given.target === undefined)) && {
      target: ScriptTarget.ES2025,
      lib: given.lib ?? (given.noLib ? undefined : ESNEXT_LIBRARIES),
    }),
  };
}

const ESNEXT_LIBRARIES: string[] = [
  "esnext",
  "dom",
  "dom.iterable",
  "dom.asynciterable",
  "scripthost",
  "webworker.importscripts",
].map((name) => `lib.${name}.d.ts`);

/** TypeScript 7 loads no global types unless told to, and a tsconfig that is meant for a build would not name Jest's. */
function typesFor({ options: { types }, directory }: Tsconfig): string[] {
  const isInstalled = (name: string): boolean =>
    [...foldersAbove(path.join(directory, "file"))].some((folder) =>
      existsSync(path.join(folder, "node_modules/@types", name)),
    );
  return [...new Set([...(types ?? []), ...(types ? ["jest"] : ["jest", "node"]).filter(isInstalled)])];
}
