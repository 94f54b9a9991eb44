import type { Config } from "@jest/types";
import { readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { Cache, digestOf } from "../../util/cache";
import { setUpError } from "../../util/errors";
import { importsOf, MAY_CALL_IMPORT } from "../../util/module-lexer";
import { TYPESCRIPT_FILE } from "../../util/paths";
import { lazy } from "../../util/unmocked";
import type { Format, Output } from "./config/compiler-options";
import { loadCompiler, type Native, type NativeCompiler } from "./config/installed";
import { isForNode } from "./config/older-options";
import type { TransformerOptions } from "./config/options";
import { adviceOnTypeError, CompileError, ignoresIn, withSourceLine } from "./errors";
import type { SourceImport } from "./output/kept-imports";
import type { ModuleRules } from "./output/module-forms";
import { CompilerProcess } from "./programs/compiler-process";
import { holds } from "./programs/fingerprint";
import type { Emitted, Program } from "./programs/program";
import { ProgramRecords } from "./programs/program-records";
import { Programs, type Purpose } from "./programs/programs";
import { findTypeFiles, hasOnlyTypes, importsIn } from "./type-files";

export interface Compiled extends Emitted, ModuleRules {
  readonly keptImports: readonly SourceImport[];
}

export interface Source {
  readonly file: string;
  readonly text: string;
  readonly format: Format;
  /** False for a file that no test has loaded, and that coverage only counts. */
  readonly isLoaded: boolean;
}

// Syntax that the format which Jest loads has no place for: `export =` and `import =`, or a top-level await.
const LOST_IN_OUTPUT: readonly number[] = [1202, 1203, 1378, 1432];
// Only a build minds that a file lies outside `rootDir`, as tests and their helpers often do.
const OUTSIDE_ROOT_DIR = 6059;
// Lower codes are errors of syntax.
const FIRST_TYPE_ERROR = 2000;
const MAY_BE_LOST = /^export\s*=|^import\s+[\w$]+\s*=\s*require|^(\S.*)?\bawait\b/m;

const mappings = lazy(() => require("./output/mappings") as typeof import("./output/mappings"));

/** One Jest project's compiler, for one run. */
export class Compilation {
  readonly #compiler: NativeCompiler;
  readonly #process: CompilerProcess;
  /**
   * For each file that compiled without errors, its program's fingerprint and the digest of its output. Jest's cache is
   * keyed by that digest, so output that an edit elsewhere leaves alone is not instrumented again.
   */
  readonly #digests: Cache | undefined;
  readonly #records: ProgramRecords | undefined;
  #programs: Programs | undefined;
  /** Jest asks for a key, and then perhaps for the code. */
  #latest: { source: Source; compiled: Compiled } | undefined;

  constructor(
    readonly config: Config.ProjectConfig,
    private readonly options: TransformerOptions,
  ) {
    this.#compiler = loadCompiler(options.compiler, config.rootDir);
    this.#process = new CompilerProcess(this.#compiler, config.cwd);
    if (!config.cache) return;
    this.#digests = Cache.open(config.cacheDirectory, "typescript");
    this.#records = new ProgramRecords(Cache.open(config.cacheDirectory, "programs"), config.id);
  }

  /** A digest of the output. Throws if the file has errors, so that no cache can hide them. */
  digest(source: Source): string {
    const { file, text, format } = source;
    const key = JSON.stringify([this.config.id, file, format, source.isLoaded, this.options]);
    const programs = this.#opened();
    const kept = this.#digests?.readJson<{ fingerprint: string; digest: string }>(key);
    const recall = (purpose: Purpose): string | undefined => programs.recallFingerprint(file, text, purpose);
    if (kept && kept.fingerprint === this.#fingerprintFor(source, recall)) return kept.digest;
    const make = (purpose: Purpose): string | undefined =>
      programs.programFor(file, text, purpose).fingerprint.whole;
    const fingerprint = this.#digests && this.#fingerprintFor(source, make);
    if (kept && kept.fingerprint === fingerprint) return kept.digest;
    const { code, map, ...rules } = this.compile(source);
    const digest = digestOf(code, map, JSON.stringify(rules));
    if (fingerprint) this.#digests?.writeJson(key, { fingerprint, digest });
    return digest;
  }

  compile(source: Source): Compiled {
    const { file } = source;
    if (this.#latest && isDeepStrictEqual(this.#latest.source, source)) return this.#latest.compiled;
    const emitted = this.#needsProgram(source) ? this.#compileInProgram(source) : this.#transpile(source);
    // Packages were written for Node's rules, whatever the project's are.
    const lacksInterop = this.#opened().configFor(file).lacksInterop && !file.includes("/node_modules/");
    this.#latest = { source, compiled: { ...emitted, lacksInterop, ...this.#importRulesFor(source) } };
    return this.#latest.compiled;
  }

  close(): void {
    this.#process.close();
  }

  #opened(): Programs {
    return (this.#programs ??= new Programs(
      this.#compiler,
      this.#process,
      this.config,
      this.options.tsconfig,
      this.#records,
    ));
  }

  /** What the file's imports mean to the project's own build, where CommonJS would lose that. */
  #importRulesFor(source: Source): Pick<Compiled, "keptImports" | "importedWhole" | "calledWhole"> {
    const { file, text, format } = source;
    const none = { keptImports: [], importedWhole: [], calledWhole: [] };
    if (format !== "commonjs" || !TYPESCRIPT_FILE.test(file) || !this.#needsProgram(source)) return none;
    const { options } = this.#opened().configFor(file);
    const isNodeModule = this.#outputOf({ ...source, format: "module" }) === "node module";
    // Under Node's rules, an import() stays one even in CommonJS.
    const mayCallImport = isForNode(this.#compiler, options) && MAY_CALL_IMPORT.test(text);
    if (!options.verbatimModuleSyntax && !isNodeModule && !mayCallImport) return none;
    const program = this.#opened().programFor(file, text, "check");
    const whole = (isNodeModule || mayCallImport ? importsOf(text, file) : []).filter(
      ({ name, position, isCall }) =>
        (isCall || isNodeModule) && program.isCompiledCommonJs(file, name, position),
    );
    return {
      keptImports: options.verbatimModuleSyntax ? importsIn(text, file) : [],
      importedWhole: whole.filter(({ isCall }) => !isCall).map(({ name }) => name),
      calledWhole: whole.filter(({ isCall }) => isCall).map(({ name }) => name),
    };
  }

  #needsProgram({ file }: Source): boolean {
    if (file.includes("/node_modules/")) return false;
    return TYPESCRIPT_FILE.test(file) || this.#opened().configFor(file).options.checkJs === true;
  }

  #fingerprintFor(source: Source, ofProgram: (purpose: Purpose) => string | undefined): string | undefined {
    const { file, text, format } = source;
    const programs = this.#opened();
    const { lacksInterop, suppressedCodes } = programs.configFor(file);
    const parts = this.#needsProgram(source)
      ? [this.#checkedAs(source), this.#outputOf(source)].map(ofProgram)
      : [this.#compiler.version, JSON.stringify(programs.optionsFor(file, format))];
    return parts.includes(undefined)
      ? undefined
      : digestOf(JSON.stringify([parts, lacksInterop, suppressedCodes]), text);
  }

  #checkedAs(source: Source): Purpose {
    return this.options.typeCheck && source.isLoaded ? "check" : this.#outputOf(source);
  }

  #outputOf({ file, text, format }: Source): Output {
    const programs = this.#opened();
    if (format === "commonjs" || !isForNode(this.#compiler, programs.configFor(file).options)) return format;
    const metadata = programs.programFor(file, text, "check").native.getSourceFileMetadata(file);
    return metadata?.impliedNodeFormat === this.#compiler.ts.ModuleKind.ESNext ? "node module" : format;
  }

  #compileInProgram(source: Source): Emitted {
    const { file, text, format } = source;
    const programs = this.#opened();
    const output = this.#outputOf(source);
    const emitter = programs.programFor(file, text, output);
    this.#refuse(this.#errorsIn(source, emitter), file);
    if (!TYPESCRIPT_FILE.test(file)) return this.#transpile(source);
    const emitted = emitter.emit(file) ?? programs.singleFor(file, text, output).emit(file);
    // In a program, .mts always stays an ES module.
    if (emitted && format === "commonjs" && file.endsWith(".mts")) {
      const { code, map } = this.#transpile({
        ...source,
        file: file.replace(/ts$/, "js"),
        text: emitted.code,
      });
      return { code, map: mappings().composeMaps(map, emitted.map) };
    }
    if (emitted) return emitted;
    throw setUpError(
      `${file} has only declarations, so there is no code to run. Import it with "import type".`,
    );
  }

  #errorsIn(source: Source, emitter: Program): readonly Native.Diagnostic[] {
    const { file, text } = source;
    if (this.#checkedAs(source) !== "check") return this.#unignoredErrors(emitter, file, false);
    const programs = this.#opened();
    const checker = programs.programFor(file, text, "check");
    const errors = this.#unignoredErrors(checker, file);
    if (errors.length > 0) {
      const ofTsc = programs.programOfTsc(file);
      // tsc never sees a file that the tsconfig leaves out, so that file need not suit its `module` setting.
      const isAccepted = this.#unignoredErrors(ofTsc ?? emitter, file).length === 0;
      if (!ofTsc && !isAccepted) return this.#unignoredErrors(emitter, file);
      if (!isAccepted || (ofTsc && !holds(ofTsc.fingerprint, file, text))) return errors;
    }
    const lost = checker !== emitter && MAY_BE_LOST.test(text) ? this.#unignoredErrors(emitter, file) : [];
    return [
      ...lost.filter(({ code }) => LOST_IN_OUTPUT.includes(code)),
      ...this.#errorsInTypeFiles(source, checker),
    ];
  }

  #errorsInTypeFiles({ file, text }: Source, checker: Program): Native.Diagnostic[] {
    return [...findTypeFiles(checker, file, text)].flatMap(([types, source]) => {
      const errors = this.#unignoredErrors(checker, types);
      if (errors.length === 0 || !hasOnlyTypes(source, types)) return [];
      const ofTsc = this.#opened().programOfTsc(types);
      return ofTsc && this.#unignoredErrors(ofTsc, types).length === 0 ? [] : errors;
    });
  }

  #unignoredErrors(program: Program, file: string, typeCheck = true): Native.Diagnostic[] {
    const errors = program.errorsIn(file, typeCheck).filter(({ code }) => code !== OUTSIDE_ROOT_DIR);
    if (errors.length === 0) return [];
    const isIgnored = ignoresIn(file, this.options.ignoreCodes, this.config.rootDir);
    const { suppressedCodes, lacksInterop } = this.#opened().configFor(file);
    // An `import =` that is not in the file itself is one of our overlays.
    const isOfOverlay = ({ code, pos }: Native.Diagnostic): boolean =>
      lacksInterop &&
      [1202, 1294].includes(code) &&
      /import \* as /.test(readFileSync(file, "utf8").slice(pos, pos + 15));
    return errors.filter(
      (error) => !isIgnored(error.code) && !suppressedCodes.includes(error.code) && !isOfOverlay(error),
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
    } = this.#process.api.transpileModule(text, { fileName, compilerOptions, reportDiagnostics: true });
    this.#refuse(diagnostics.filter((diagnostic) => diagnostic.fileName));
    return { code: outputText, map: sourceMapText };
  }

  /** `checked` is the file, if its types were checked too. */
  #refuse(diagnostics: readonly Native.Diagnostic[], checked?: string): void {
    const errors = diagnostics.filter(
      ({ category }) => category === Number(this.#compiler.ts.DiagnosticCategory.Error),
    );
    if (errors.length === 0) return;
    const texts = errors.map((error) =>
      withSourceLine(this.#compiler.ts.formatDiagnostics([error], this.#process.api).trimEnd(), error),
    );
    const typeError = errors.find(({ code }) => code >= FIRST_TYPE_ERROR);
    const advice =
      checked &&
      typeError &&
      this.options.typeCheck &&
      adviceOnTypeError(this.#compiler, typeError.code, checked, this.config.rootDir);
    throw new CompileError([...texts, advice].filter(Boolean).join("\n\n"));
  }
}
