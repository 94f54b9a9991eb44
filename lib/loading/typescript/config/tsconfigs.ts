import { existsSync } from "node:fs";
import path from "node:path";
import { setUpError } from "../../../util/errors";
import { foldersFrom, slashed } from "../../../util/paths";
import { asTsconfigFile, namedTsconfig, ownerOf, tsconfigsFrom } from "../../tsconfig/choice";
import type { Native, NativeCompiler } from "./installed";
import { codesSuppressedBy, isAboutRemovedOption, translate, type Translated } from "./older-options";
import type { TransformerOptions } from "./options";

export interface Tsconfig extends Translated {
  /** Undefined in a project that has none. */
  readonly file: string | undefined;
  readonly directory: string;
  /** The errors that its removed options turned off. */
  readonly suppressedCodes: readonly number[];
  /** If 7 would misread it as a reference, a text to read in its place. */
  readonly textFor7: string | undefined;
  readonly included: ReadonlySet<string>;
  /** Each folder that holds an included file, at any depth, with their number. */
  readonly folders: ReadonlyMap<string, number>;
  readonly references: Native.ParsedCommandLine["projectReferences"];
}

// Tests are often all that a project has, and `include` may leave them out.
const NO_INPUTS: readonly number[] = [18002, 18003];

export function findTsconfig(rootDir: string, chosen: string | undefined): string | undefined {
  if (chosen === undefined) return tsconfigsFrom(rootDir).next().value as string | undefined;
  const file = namedTsconfig(rootDir, chosen);
  if (existsSync(file)) return file;
  throw setUpError(
    `The option tsconfig names ${file}, which does not exist. Give a path from Jest's rootDir.`,
  );
}

/** The project's tsconfig, then all that it references. Without one, it stands for `declarations`. */
export function readTsconfigs(
  compiler: NativeCompiler,
  api: Native.API,
  rootDir: string,
  chosen: TransformerOptions["tsconfig"],
  declarations: readonly string[],
): Tsconfig[] {
  const refuseMistakes = (errors: readonly Native.Diagnostic[], subject: string): void => {
    const mistakes = errors.filter(
      (error) => !NO_INPUTS.includes(error.code) && !isAboutRemovedOption(error),
    );
    if (mistakes.length === 0) return;
    throw setUpError(
      `TypeScript ${compiler.version} cannot use ${mistakes[0]?.fileName ?? subject}. Correct it, or name another with the option tsconfig.\n\n` +
        compiler.ts.formatDiagnostics(mistakes.slice(0, 3), api).trimEnd(),
    );
  };
  const inline =
    typeof chosen === "object"
      ? api.parseJsonConfigFileContent({ compilerOptions: chosen, files: [] }, { configDirectory: rootDir })
      : undefined;
  refuseMistakes(inline?.errors ?? [], "the compiler options in the transformer's option tsconfig");
  const top = findTsconfig(rootDir, typeof chosen === "string" ? chosen : undefined);
  if (!top) {
    const translated = translate(compiler, { ...inline?.options }, false);
    const rest = { file: undefined, references: undefined, suppressedCodes: [], textFor7: undefined };
    return [{ ...translated, ...rest, ...contentsOf(rootDir, declarations) }];
  }
  const files = new Set([path.resolve(top)]);
  const configs: Tsconfig[] = [];
  for (const file of files) {
    if (!existsSync(file))
      throw setUpError(`A tsconfig references ${file}, which does not exist. Correct its "references".`);
    const { errors, options, fileNames, projectReferences: references } = api.parseConfigFile(file);
    // Read as a config, a file that is cut short gives no error.
    const { error: syntaxError, config: json } = api.readConfigFile(file);
    refuseMistakes(syntaxError ? [syntaxError] : errors, file);
    const translated = translate(compiler, { ...options, ...inline?.options }, true);
    const raw = json as { compilerOptions?: object };
    const withPaths = {
      ...raw,
      compilerOptions: { ...raw.compilerOptions, paths: translated.options.paths },
    };
    configs.push({
      ...translated,
      ...contentsOf(path.dirname(file), fileNames),
      file,
      references,
      suppressedCodes: codesSuppressedBy(errors),
      textFor7: "baseUrl" in options ? JSON.stringify(withPaths) : undefined,
    });
    for (const reference of references ?? []) files.add(path.resolve(asTsconfigFile(reference.path)));
  }
  return configs;
}

function contentsOf(
  directory: string,
  files: readonly string[],
): Pick<Tsconfig, "directory" | "included" | "folders"> {
  const folders = new Map<string, number>();
  for (const name of files)
    for (const folder of foldersFrom(path.dirname(name))) folders.set(folder, (folders.get(folder) ?? 0) + 1);
  return { directory: slashed(directory), included: new Set(files), folders };
}

/** The configs that `config` references, at any depth. */
export function referencedBy(configs: readonly Tsconfig[], config: Tsconfig): Tsconfig[] {
  const reached = new Set([config]);
  for (const { references = [] } of reached) {
    const files = references.map((reference) => path.resolve(asTsconfigFile(reference.path)));
    for (const other of configs) if (files.includes(other.file ?? "")) reached.add(other);
  }
  return [...reached].slice(1);
}

/** `configs` are the project's tsconfig, then all that it references. */
export function tsconfigOf(configs: readonly Tsconfig[], file: string): Tsconfig {
  return ownerOf(configs[0] as Tsconfig, file, {
    includes: ({ included }, each) => included.has(each),
    shareOf: ({ folders }, folder) => folders.get(folder) ?? 0,
    referencedBy: (config) => referencedBy(configs, config),
  });
}
