import type { Config } from "@jest/types";
import { readFileSync } from "node:fs";
import { mayBeScript, mayDeclareGlobals, MODULE_MARK } from "../../../util/module-lexer";
import { DECLARATION_FILE, slashed, TYPESCRIPT_FILE } from "../../../util/paths";
import {
  optionsForChecking,
  optionsForEmitting,
  optionsOfTsc,
  type Output,
} from "../config/compiler-options";
import type { Native, NativeCompiler } from "../config/installed";
import type { TransformerOptions } from "../config/options";
import { testMatcher, typeScriptFilesOf } from "../config/test-files";
import { readTsconfigs, referencedBy, tsconfigOf, type Tsconfig } from "../config/tsconfigs";
import type { CompilerProcess } from "./compiler-process";
import { holds, type Fingerprint } from "./fingerprint";
import { withCallableImports, type Overlay } from "./overlays";
import { Program, type ProgramInputs } from "./program";
import type { ProgramRecords } from "./program-records";

/** What a program is for: finding errors, or making code. */
export type Purpose = "check" | Output;

interface Recalled {
  /** What an earlier run found for the whole program, if it still holds. */
  readonly fingerprint?: Fingerprint;
  /** If it does not, the program is made next, from these. */
  readonly start?: ProgramInputs;
  globals?: readonly string[];
}

/** The programs of one tsconfig and one set of options. */
interface ProgramSet {
  readonly id: string;
  readonly config: Tsconfig;
  readonly options: Native.CompilerOptions;
  /** Whether namespace imports are made callable. */
  readonly rewritesImports: boolean;
  whole?: Program;
  recalled?: Recalled;
  globals?: readonly string[];
  single?: { readonly file: string; readonly text: string; readonly program: Program };
}

const singleIdOf = ({ id }: ProgramSet, file: string): string => JSON.stringify([id, file]);

/** One Jest project's programs: for each tsconfig, one or two whole ones, and a small one for a file outside those. */
export class Programs {
  readonly #configs: readonly Tsconfig[];
  readonly #setUpFiles: readonly string[];
  readonly #tests: readonly string[];
  readonly #sets: Map<string, ProgramSet> = new Map();
  readonly #ofTsc: Map<Tsconfig, Program> = new Map();

  constructor(
    private readonly compiler: NativeCompiler,
    private readonly process: CompilerProcess,
    jestConfig: Config.ProjectConfig,
    tsconfig: TransformerOptions["tsconfig"],
    private readonly records: ProgramRecords | undefined,
  ) {
    const { rootDir, setupFiles, setupFilesAfterEnv } = jestConfig;
    const found = typeScriptFilesOf(jestConfig);
    const declarations = found.filter((each) => DECLARATION_FILE.test(each)).map(slashed);
    this.#configs = readTsconfigs(compiler, process.api, rootDir, tsconfig, declarations);
    this.#setUpFiles = [...setupFiles, ...setupFilesAfterEnv]
      .filter((each) => TYPESCRIPT_FILE.test(each))
      .map(slashed);
    this.#tests = found.filter(testMatcher(jestConfig)).map(slashed);
  }

  configFor(file: string): Tsconfig {
    return tsconfigOf(this.#configs, file);
  }

  optionsFor(file: string, purpose: Purpose): Native.CompilerOptions {
    return this.#setFor(file, purpose).options;
  }

  programFor(file: string, text: string, purpose: Purpose): Program {
    const whole = this.#wholeOf(this.#setFor(file, purpose));
    return holds(whole.fingerprint, file, text) ? whole : this.singleFor(file, text, purpose);
  }

  /** The fingerprint that `programFor` would give, if that is known and would take making the whole program. */
  recallFingerprint(file: string, text: string, purpose: Purpose): string | undefined {
    const set = this.#setFor(file, purpose);
    if (set.whole) return undefined;
    const recalled = (set.recalled ??= this.#recall(set));
    const { fingerprint } = recalled;
    if (!fingerprint || holds(fingerprint, file, text)) return fingerprint?.whole;
    recalled.globals ??= this.#globalsAmong([...fingerprint.byFile.keys()]);
    const inputs = this.#singleInputsFor(set, recalled.globals, file, text);
    return this.records?.recall(singleIdOf(set, file), this.#settingsOf(set, inputs))?.whole;
  }

  #recall(set: ProgramSet): Recalled {
    const start = this.#startOf(set);
    const fingerprint = this.records?.recall(set.id, this.#settingsOf(set, start));
    return fingerprint ? { fingerprint } : { start };
  }

  /** A program of `file`, its imports and whatever the project declares globally. */
  singleFor(file: string, text: string, purpose: Purpose): Program {
    const set = this.#setFor(file, purpose);
    const { single } = set;
    if (single?.file === file && single.text === text) return single.program;
    set.globals ??= this.#globalsAmong(this.#wholeOf(set).files);
    const inputs = this.#singleInputsFor(set, set.globals, file, text);
    const program = new Program(this.compiler, this.process, inputs);
    this.records?.keep(singleIdOf(set, file), this.#settingsOf(set, inputs), program);
    // Only now, so that the new one shares the files that the old one has parsed.
    single?.program.dispose();
    set.single = { file, text, program };
    return program;
  }

  /** The program of the project's own `tsc`, if that would look at `file`. It has neither the tests nor the types for them. */
  programOfTsc(file: string): Program | undefined {
    const set = this.#setFor(file, "check");
    const { config, rewritesImports } = set;
    let program = this.#ofTsc.get(config);
    if (!program) {
      const roots = [...config.included];
      const inputs = this.#inputsFor(set, roots, this.#overlaysFor(set, rewritesImports ? roots : []));
      program = new Program(this.compiler, this.process, {
        ...inputs,
        options: optionsOfTsc(this.compiler, config),
      });
      this.#ofTsc.set(config, program);
    }
    return program.fingerprint.byFile.has(file) ? program : undefined;
  }

  #setFor(file: string, purpose: Purpose): ProgramSet {
    const config = this.configFor(file);
    const id = `${purpose} ${config.file}`;
    const set = this.#sets.get(id) ?? this.#newSet(id, file, config, purpose);
    this.#sets.set(id, set);
    return set;
  }

  #newSet(id: string, file: string, config: Tsconfig, purpose: Purpose): ProgramSet {
    if (purpose === "check")
      return {
        id,
        config,
        options: optionsForChecking(this.compiler, config),
        rewritesImports: config.lacksInterop,
      };
    const checking = this.#setFor(file, "check");
    const options = optionsForEmitting(this.compiler, config, purpose);
    const isSame = !checking.rewritesImports && JSON.stringify(options) === JSON.stringify(checking.options);
    return isSame ? checking : { id, config, options, rewritesImports: false };
  }

  #wholeOf(set: ProgramSet): Program {
    if (set.whole) return set.whole;
    const start = set.recalled?.start ?? this.#startOf(set);
    const first = (set.whole = new Program(this.compiler, this.process, start));
    // Only the program can tell which other sources its roots import.
    const known = new Set(start.roots);
    const isImported = (file: string): boolean => !known.has(file) && !DECLARATION_FILE.test(file);
    const more = set.rewritesImports ? this.#overlaysFor(set, first.files.filter(isImported)) : [];
    if (more.length > 0) {
      set.whole = new Program(this.compiler, this.process, {
        ...start,
        overlays: [...start.overlays, ...more],
      });
      first.dispose();
    }
    this.records?.keep(set.id, this.#settingsOf(set, start), set.whole);
    return set.whole;
  }

  /** The whole program's inputs, as far as they are known without it. */
  #startOf(set: ProgramSet): ProgramInputs {
    const { config, rewritesImports } = set;
    const outsiders = new Set(
      this.#tests.filter((test) => !config.included.has(test) && this.configFor(test) === config),
    );
    const roots = [...new Set([...config.included, ...this.#setUpFiles, ...outsiders])];
    const overlays = this.#overlaysFor(set, rewritesImports ? roots : [...outsiders], outsiders);
    return this.#inputsFor(set, roots, overlays);
  }

  #globalsAmong(files: readonly string[]): string[] {
    return files.filter(
      (file) => TYPESCRIPT_FILE.test(file) && !this.#tests.includes(file) && mayDeclareGlobals(file),
    );
  }

  #singleInputsFor(set: ProgramSet, globals: readonly string[], file: string, text: string): ProgramInputs {
    const overlay: Overlay = [file, set.rewritesImports ? withCallableImports(text, file) : text];
    return this.#inputsFor(set, [...new Set([...globals, ...this.#setUpFiles, file])], [overlay]);
  }

  #settingsOf({ rewritesImports }: ProgramSet, start: ProgramInputs): string {
    return JSON.stringify([this.compiler.version, rewritesImports, start]);
  }

  /** `outsiders` are the tests that the tsconfig leaves out. */
  #overlaysFor(
    { rewritesImports }: ProgramSet,
    files: readonly string[],
    outsiders?: ReadonlySet<string>,
  ): Overlay[] {
    return files.flatMap((file): Overlay[] => {
      const text = readFileSync(file, "utf8");
      // Jest runs each test by itself, so one with no imports must not share its top-level names with the next.
      const mark = outsiders?.has(file) && mayBeScript(text) ? MODULE_MARK : "";
      const overlay = (rewritesImports ? withCallableImports(text, file) : text) + mark;
      return overlay === text ? [] : [[file, overlay]];
    });
  }

  #inputsFor(
    { config, options }: ProgramSet,
    roots: readonly string[],
    overlays: readonly Overlay[],
  ): ProgramInputs {
    const referenced = referencedBy(this.#configs, config);
    const standIns = referenced.flatMap(({ file, textFor7 }): Overlay[] =>
      file && textFor7 ? [[slashed(file), textFor7]] : [],
    );
    return {
      roots,
      options,
      references: config.references,
      tsconfigs: [config, ...referenced].map((each) => [each.options, each.references, [...each.included]]),
      overlays: [...overlays, ...standIns],
    };
  }
}
