import { existsSync, realpathSync } from "node:fs";
import path from "node:path";
import { foldersFrom, slashed } from "../../../util/paths";
import type { Native, NativeCompiler } from "./installed";
import { fullLibraries, isForNode } from "./older-options";
import type { Tsconfig } from "./tsconfigs";

/** How Jest loads a file. */
export type Format = "commonjs" | "module";

/** A "node module" is an ES module to the project's own `module` setting too, which is one of Node's. */
export type Output = Format | "node module";

/** Settings for a build's output, which would only get in the way of one file and its map. */
const BUILD_OPTIONS: readonly string[] = [
  "declaration",
  "declarationDir",
  "declarationMap",
  "emitDeclarationOnly",
  "composite",
  "incremental",
  "tsBuildInfoFile",
  "isolatedDeclarations",
  "inlineSourceMap",
  "inlineSources",
  "mapRoot",
  "sourceRoot",
  "noEmitHelpers",
  "removeComments",
  "emitBOM",
  "rewriteRelativeImportExtensions",
  "newLine",
];

/** The options for checking, without the types that are added for the tests. */
export function optionsOfTsc(compiler: NativeCompiler, config: Tsconfig): Native.CompilerOptions {
  return { ...optionsForChecking(compiler, config), types: config.options.types };
}

/** The project's own options, so that the errors are those of its `tsc`. `outDir` tells which source a built file has. */
export function optionsForChecking({ ts }: NativeCompiler, config: Tsconfig): Native.CompilerOptions {
  const { options: given, file } = config;
  const kept = Object.fromEntries(Object.entries(given).filter(([name]) => !BUILD_OPTIONS.includes(name)));
  return {
    ...kept,
    noEmit: true,
    sourceMap: true,
    allowImportingTsExtensions:
      given.allowImportingTsExtensions || given.rewriteRelativeImportExtensions || !file,
    // A file that is compiled by itself may import one.
    preserveConstEnums: true,
    types: [...(given.types ?? []), ...globalTypesFor(config)],
    jsx: given.jsx || ts.JsxEmit.ReactJSX,
  };
}

/** Those options, changed only so far that Jest can run the output. Often nothing has to change. */
export function optionsForEmitting(
  compiler: NativeCompiler,
  config: Tsconfig,
  output: Output,
): Native.CompilerOptions {
  const { ModuleDetectionKind, JsxEmit, ScriptTarget } = compiler.ts;
  const given = optionsForChecking(compiler, config);
  const isNode = isForNode(compiler, given);
  const hasFactory = given.jsxFactory !== undefined || given.reactNamespace !== undefined;
  return {
    ...given,
    ...moduleOptions(compiler, given, output),
    ...((given.jsx === JsxEmit.Preserve || given.jsx === JsxEmit.ReactNative) && {
      jsx: hasFactory ? JsxEmit.React : JsxEmit.ReactJSX,
    }),
    ...(isNode &&
      output !== "node module" && { moduleDetection: given.moduleDetection ?? ModuleDetectionKind.Force }),
    // It forbids turning imports into requires.
    ...(given.verbatimModuleSyntax &&
      output === "commonjs" && { verbatimModuleSyntax: false, isolatedModules: true }),
    // ESNext leaves decorators and `using` as they are, and Node may know neither.
    ...((given.target === ScriptTarget.ESNext || (isNode && given.target === undefined)) && {
      target: ScriptTarget.ES2025,
      lib:
        given.lib ?? (given.noLib ? undefined : fullLibraries("esnext", "dom.iterable", "dom.asynciterable")),
    }),
  };
}

function moduleOptions(
  compiler: NativeCompiler,
  given: Native.CompilerOptions,
  output: Output,
): Native.CompilerOptions {
  const { ModuleKind, ModuleResolutionKind } = compiler.ts;
  const fitting =
    output === "commonjs"
      ? [ModuleKind.CommonJS]
      : [undefined, ModuleKind.ES2015, ModuleKind.ES2020, ModuleKind.ES2022, ModuleKind.ESNext];
  if (output === "node module" || fitting.includes(given.module)) return {};
  const condition = isForNode(compiler, given)
    ? "node"
    : given.module === ModuleKind.CommonJS
      ? "require"
      : "import";
  return {
    module: output === "commonjs" ? ModuleKind.CommonJS : ModuleKind.ESNext,
    moduleResolution: ModuleResolutionKind.Bundler,
    // So that packages' types resolve as they do for tsc.
    customConditions: [...(given.customConditions ?? []), condition],
  };
}

/** Jest's globals, and Node's if `types` is unset. A tsconfig that is meant for a build would not name them.
 * They go by path, whatever `typeRoots` says. */
function globalTypesFor({ options: { types }, directory }: Tsconfig): string[] {
  const folders = [...foldersFrom(directory)];
  return (types && !types.includes("*") ? ["jest"] : ["jest", "node"])
    .flatMap(
      (name) =>
        folders.map((folder) => `${folder}/node_modules/@types/${name}/package.json`).find(existsSync) ?? [],
    )
    .map((manifest) => slashed(path.dirname(realpathSync(manifest))));
}
