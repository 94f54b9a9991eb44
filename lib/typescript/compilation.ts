import type { Config } from "@jest/types";
import path from "node:path";
import { setUpError, stackWithoutFrames } from "../host/set-up-error";
import type { Format } from "./compiler-options";
import { digestOf } from "./fingerprint";
import { loadCompiler, type Native, type NativeCompiler } from "./installed";
import { KeyStore } from "./key-store";
import type { TransformerOptions } from "./options";
import type { Emitted } from "./program";
import { Programs } from "./programs";
import { TYPESCRIPT_FILE } from "./test-files";

export interface Source {
  readonly file: string;
  readonly text: string;
  readonly format: Format;
}

/** An error in the user's code, as opposed to one of the compiler's process. */
export class CompileError extends Error {
  constructor(message: string) {
    super(message);
    this.stack = stackWithoutFrames(message);
  }
}

/** One Jest project's compiler, for one run. */
export class Compilation {
  readonly #compiler: NativeCompiler;
  readonly #api: Native.API;
  readonly #keys: KeyStore | undefined;
  #programs: Programs | undefined;
  /** Jest asks for a key, and then perhaps for the code. */
  #latest: { source: Source; emitted: Emitted } | undefined;

  constructor(
    readonly config: Config.ProjectConfig,
    private readonly options: TransformerOptions,
  ) {
    this.#compiler = loadCompiler(options.compiler, config.rootDir);
    this.#api = new this.#compiler.ts.API({ cwd: config.cwd });
    this.#keys = config.cache
      ? new KeyStore(path.join(config.cacheDirectory, "minutest-jest", `typescript-${config.id}`))
      : undefined;
  }

  /** A digest of the output. Throws if the file has errors, so that no cache can hide them. */
  digest(source: Source): string {
    const { file, text, format } = source;
    const programs = this.#opened();
    const fingerprint = this.#needsProgram(source)
      ? programs.programFor(file, text, format).fingerprint
      : digestOf(this.#compiler.version, JSON.stringify(programs.optionsFor(file, format)), text);
    const id = JSON.stringify([file, format, this.options]);
    const known = fingerprint && this.#keys?.recall(id, fingerprint);
    if (known) return known;
    const { code, map } = this.compile(source);
    const digest = digestOf(code, map);
    if (fingerprint) this.#keys?.keep(id, fingerprint, digest);
    return digest;
  }

  compile(source: Source): Emitted {
    const { file, text, format } = source;
    const latest = this.#latest;
    if (latest?.source.file === file && latest.source.text === text && latest.source.format === format)
      return latest.emitted;
    const emitted = this.#needsProgram(source) ? this.#compileInProgram(source) : this.#transpile(source);
    this.#latest = { source, emitted };
    return emitted;
  }

  close(): void {
    try {
      this.#api.close();
    } catch {
      // Its process has gone already.
    }
  }

  #opened(): Programs {
    return (this.#programs ??= new Programs(this.#compiler, this.#api, this.config, this.options.tsconfig));
  }

  #needsProgram({ file, format }: Source): boolean {
    if (file.includes("/node_modules/")) return false;
    return TYPESCRIPT_FILE.test(file) || this.#opened().optionsFor(file, format).checkJs === true;
  }

  #compileInProgram(source: Source): Emitted {
    const { file, text, format } = source;
    const programs = this.#opened();
    const program = programs.programFor(file, text, format);
    this.#refuse(program.errorsIn(file, this.options.typeCheck));
    // In a program, .mts always stays an ES module.
    if (!TYPESCRIPT_FILE.test(file) || (format === "commonjs" && file.endsWith(".mts")))
      return this.#transpile(source);
    const emitted = program.emit(file) ?? programs.singleFor(file, text, format).emit(file);
    if (emitted) return emitted;
    throw setUpError(
      `${file} has only declarations, so there is no code to run. Import it with "import type".`,
    );
  }

  /** Compiles a file by itself, without its types. */
  #transpile({ file, text, format }: Source): Emitted {
    const compilerOptions = {
      ...this.#opened().optionsFor(file, format),
      allowJs: true,
      allowImportingTsExtensions: false,
      noEmit: false,
    };
    const fileName = file.replace(/\.m([jt]s)$/, ".$1");
    const {
      outputText,
      sourceMapText = "",
      diagnostics = [],
    } = this.#api.transpileModule(text, { fileName, compilerOptions, reportDiagnostics: true });
    this.#refuse(diagnostics.filter((diagnostic) => diagnostic.fileName));
    return { code: outputText, map: sourceMapText };
  }

  #refuse(diagnostics: readonly Native.Diagnostic[]): void {
    const errors = diagnostics.filter(
      ({ category }) => category === Number(this.#compiler.ts.DiagnosticCategory.Error),
    );
    if (errors.length > 0)
      throw new CompileError(
        errors.map((error) => withSourceLine(this.#opened().describe([error]), error)).join("\n\n"),
      );
  }
}

function withSourceLine(
  text: string,
  { sourceLines, startPosition, endPosition }: Native.Diagnostic,
): string {
  const line = sourceLines?.find((each) => each.line === startPosition?.line)?.text.trimEnd();
  if (line === undefined || !startPosition || line.length > 300) return text;
  const end = endPosition?.line === startPosition.line ? endPosition.character : line.length;
  const number = String(startPosition.line + 1);
  const indent = line.slice(0, startPosition.character).replace(/[^\t]/g, " ");
  return `${text}\n\n${number} ${line}\n${" ".repeat(number.length)} ${indent}${"~".repeat(Math.max(1, end - startPosition.character))}`;
}
