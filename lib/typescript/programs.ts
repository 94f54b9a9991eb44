import type { Config } from "@jest/types";
import { readFileSync } from "node:fs";
import { setUpError } from "../host/set-up-error";
import { optionsForJest, type Format } from "./compiler-options";
import type { Native, NativeCompiler } from "./installed";
import { MODULE_MARK, Program } from "./program";
import { DECLARATION_FILE, slashed, testMatcher, TYPESCRIPT_FILE, typeScriptFilesOf } from "./test-files";
import { findTsconfig, ownerOf, readTsconfigs, tsconfigOf, type Tsconfig } from "./tsconfigs";

// "Option '…' has been removed", and the same for one of its values.
const REMOVED_OPTION: readonly number[] = [5102, 5108];

/** One Jest project's programs: one for each tsconfig and module format, and a small one for a file outside those. */
export class Programs {
  readonly #configs: readonly Tsconfig[];
  readonly #setUpFiles: readonly string[];
  readonly #tests: readonly string[];
  readonly #wholes: Map<string, Program> = new Map();
  readonly #options: Map<string, Native.CompilerOptions> = new Map();
  #single: { id: string; program: Program } | undefined;

  constructor(
    private readonly compiler: NativeCompiler,
    private readonly api: Native.API,
    jestConfig: Config.ProjectConfig,
    tsconfig: string | undefined,
  ) {
    const { rootDir, setupFiles, setupFilesAfterEnv } = jestConfig;
    const file = findTsconfig(rootDir, tsconfig);
    const found = typeScriptFilesOf(jestConfig);
    this.#configs = file
      ? readTsconfigs(api, file, (errors, faulty) => this.#refuse(errors, faulty))
      : [
          tsconfigOf(
            undefined,
            rootDir,
            {},
            found.filter((each) => DECLARATION_FILE.test(each)).map(slashed),
          ),
        ];
    this.#setUpFiles = [...setupFiles, ...setupFilesAfterEnv]
      .filter((each) => TYPESCRIPT_FILE.test(each))
      .map(slashed);
    this.#tests = found.filter(testMatcher(jestConfig)).map(slashed);
  }

  optionsFor(file: string, format: Format): Native.CompilerOptions {
    const config = ownerOf(this.#configs, file);
    const id = `${format} ${config.file}`;
    const options = this.#options.get(id) ?? optionsForJest(this.compiler, config, format);
    this.#options.set(id, options);
    return options;
  }

  programFor(file: string, source: string, format: Format): Program {
    const whole = this.#wholeFor(file, format);
    return whole.holds(file, source) ? whole : this.singleFor(file, source, format);
  }

  /** A program of `file`, its imports and the project's ambient declarations. */
  singleFor(file: string, source: string, format: Format): Program {
    const config = ownerOf(this.#configs, file);
    const id = `${format} ${file}`;
    if (this.#single?.id === id && this.#single.program.holds(file, source)) return this.#single.program;
    const roots = [
      ...[...config.included].filter((each) => DECLARATION_FILE.test(each)),
      ...this.#setUpFiles,
      file,
    ];
    const inputs = { roots, options: this.optionsFor(file, format), references: undefined };
    const program = new Program(this.compiler, this.api, { ...inputs, overlays: [[file, source]] });
    // Only now, so that the new one shares the files that the old one has parsed.
    this.#single?.program.dispose();
    this.#single = { id, program };
    return program;
  }

  describe(errors: readonly Native.Diagnostic[]): string {
    return this.compiler.ts.formatDiagnostics(errors, this.api).trimEnd();
  }

  #wholeFor(file: string, format: Format): Program {
    const config = ownerOf(this.#configs, file);
    const id = `${format} ${config.file}`;
    const known = this.#wholes.get(id);
    if (known) return known;
    const tests = this.#tests.filter(
      (test) => !config.included.has(test) && ownerOf(this.#configs, test) === config,
    );
    const program = new Program(this.compiler, this.api, {
      roots: [...new Set([...config.included, ...this.#setUpFiles, ...tests])],
      options: this.optionsFor(file, format),
      references: config.references,
      overlays: tests.flatMap(asModule),
    });
    const removed = this.#removedOptionsOf(config);
    if (removed.length > 0) this.#refuse(removed, config.file ?? "");
    this.#wholes.set(id, program);
    return program;
  }

  /** Asked of the options as they were given, since some have been replaced in ours. */
  #removedOptionsOf({ options }: Tsconfig): Native.Diagnostic[] {
    const empty = this.api.createProgram([], options);
    try {
      return empty.getProgramDiagnostics().filter(({ code }) => REMOVED_OPTION.includes(code));
    } finally {
      empty.dispose();
    }
  }

  #refuse(errors: readonly Native.Diagnostic[], file: string): never {
    throw setUpError(
      `TypeScript ${this.compiler.version} cannot use ${file}. Correct it, or name another with the option tsconfig.\n\n` +
        this.describe(errors.slice(0, 3)),
    );
  }
}

/** Jest runs each test by itself, so one with no imports must not share its top-level names with the next. */
function asModule(file: string): [string, string][] {
  const source = readFileSync(file, "utf8");
  return /^(import|export)\b/m.test(source) ? [] : [[file, source + MODULE_MARK]];
}
