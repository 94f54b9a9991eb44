import type { Config } from "@jest/types";
import { readFileSync } from "node:fs";
import { DECLARATION_FILE, TYPESCRIPT_FILE } from "../../util/file-kinds";
import { mayBeScript, mayDeclareGlobals, MODULE_MARK } from "../../util/typescript-globals";
import {
  optionsForChecking,
  optionsOfTsc,
  optionsForEmitting,
  type Output,
} from "../config/compiler-options";
import type { Native, NativeCompiler } from "../config/installed";
import type { TransformerOptions } from "../config/options";
import { slashed, testMatcher, typeScriptFilesOf } from "../config/test-files";
import { readTsconfigs, referencedBy, tsconfigOf, type Tsconfig } from "../config/tsconfigs";
import type { CompilerProcess } from "./compiler-process";
import { holds, type Fingerprint } from "./fingerprint";
import { withCallableImports, type Overlay } from "./overlays";
import { Program, type ProgramInputs } from "./program";
import type { ProgramRecords } from "./program-records";

/** What a program is for: finding errors, or making code. */
export type Purpose = "check" | Output;

/** The programs of one tsconfig and one set of options. */
interface Family {
  readonly id: string;
  readonly config: Tsconfig;
  readonly options: Native.CompilerOptions;
  /** Whether namespace imports are made callable. */
  readonly rewritesImports: boolean;
  whole?: Program;
  /** What an earlier run found for `whole`, if it still holds. */
  recalled?: { readonly fingerprint: Fingerprint | undefined; globals?: readonly string[] };
  globals?: readonly string[];
  single?: { readonly file: string; readonly text: string; readonly program: Program };
}

const singleIdOf = ({ id }: Family, file: string): string => JSON.stringify([id, file]);

/** One Jest project's programs: for each tsconfig, one or two whole ones, and a small one for a file outside those. */
export class Programs {
  readonly #configs: readonly Tsconfig[];
  readonly #setUpFiles: readonly string[];
  readonly #tests: readonly string[];
  readonly #families: Map<string, Family> = new Map();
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
    return this.#familyFor(file, purpose).options;
  }

  programFor(file: string, text: string, purpose: Purpose): Program {
    const whole = this.#wholeOf(this.#familyFor(file, purpose));
    return holds(whole.fingerprint, file, text) ? whole : this.singleFor(file, text, purpose);
  }

  /** The fingerprint that `programFor` would give, if that is known and would take making the whole program. */
  recallFingerprint(file: string, text: string, purpose: Purpose): string | undefined {
    const family = this.#familyFor(file, purpose);
    if (family.whole) return undefined;
    const recalled = (family.recalled ??= {
      fingerprint: this.records?.recall(family.id, this.#settingsOf(family, this.#startOf(family))),
    });
    const { fingerprint } = recalled;
    if (!fingerprint || holds(fingerprint, file, text)) return fingerprint?.whole;
    recalled.globals ??= this.#globalsAmong([...fingerprint.byFile.keys()]);
    const inputs = this.#singleInputsFor(family, recalled.globals, file, text);
    return this.records?.recall(singleIdOf(family, file), this.#settingsOf(family, inputs))?.whole;
  }

  /** A program of `file`, its imports and whatever the project declares globally. */
  singleFor(file: string, text: string, purpose: Purpose): Program {
    const family = this.#familyFor(file, purpose);
    const { single } = family;
    if (single?.file === file && single.text === text) return single.program;
    family.globals ??= this.#globalsAmong(this.#wholeOf(family).files);
    const inputs = this.#singleInputsFor(family, family.globals, file, text);
    const program = new Program(this.compiler, this.process, inputs);
    this.records?.keep(singleIdOf(family, file), this.#settingsOf(family, inputs), program);
    // Only now, so that the new one shares the files that the old one has parsed.
    single?.program.dispose();
    family.single = { file, text, program };
    return program;
  }

  /** The program of the project's own `tsc`, if that would look at `file`. It has neither the tests nor the types for them. */
  programOfTsc(file: string): Program | undefined {
    const family = this.#familyFor(file, "check");
    const { config, rewritesImports } = family;
    let program = this.#ofTsc.get(config);
    if (!program) {
      const roots = [...config.included];
      const inputs = this.#inputsFor(family, roots, this.#overlaysFor(family, rewritesImports ? roots : []));
      program = new Program(this.compiler, this.process, {
        ...inputs,
        options: optionsOfTsc(this.compiler, config),
      });
      this.#ofTsc.set(config, program);
    }
    return program.fingerprint.byFile.has(file) ? program : undefined;
  }

  #familyFor(file: string, purpose: Purpose): Family {
    const config = this.configFor(file);
    const id = `${purpose} ${config.file}`;
    const family = this.#families.get(id) ?? this.#newFamily(id, file, config, purpose);
    this.#families.set(id, family);
    return family;
  }

  #newFamily(id: string, file: string, config: Tsconfig, purpose: Purpose): Family {
    if (purpose === "check")
      return {
        id,
        config,
        options: optionsForChecking(this.compiler, config),
        rewritesImports: config.lacksInterop,
      };
    const checking = this.#familyFor(file, "check");
    const options = optionsForEmitting(this.compiler, config, purpose);
    const isSame = !checking.rewritesImports && JSON.stringify(options) === JSON.stringify(checking.options);
    return isSame ? checking : { id, config, options, rewritesImports: false };
  }

  #wholeOf(family: Family): Program {
    if (family.whole) return family.whole;
    const start = this.#startOf(family);
    const first = (family.whole = new Program(this.compiler, this.process, start));
    // Only the program can tell which other sources its roots import.
    const known = new Set(start.roots);
    const isImported = (file: string): boolean => !known.has(file) && !DECLARATION_FILE.test(file);
    const more = family.rewritesImports ? this.#overlaysFor(family, first.files.filter(isImported)) : [];
    if (more.length > 0) {
      family.whole = new Program(this.compiler, this.process, {
        ...start,
        overlays: [...start.overlays, ...more],
      });
      first.dispose();
    }
    this.records?.keep(family.id, this.#settingsOf(family, start), family.whole);
    return family.whole;
  }

  /** The whole program's inputs, as far as they are known without it. */
  #startOf(family: Family): ProgramInputs {
    const { config, rewritesImports } = family;
    const outsiders = new Set(
      this.#tests.filter((test) => !config.included.has(test) && this.configFor(test) === config),
    );
    const roots = [...new Set([...config.included, ...this.#setUpFiles, ...outsiders])];
    return this.#inputsFor(
      family,
      roots,
      this.#overlaysFor(family, rewritesImports ? roots : [...outsiders], outsiders),
    );
  }

  #globalsAmong(files: readonly string[]): string[] {
    return files.filter(
      (file) => TYPESCRIPT_FILE.test(file) && !this.#tests.includes(file) && mayDeclareGlobals(file),
    );
  }

  #singleInputsFor(family: Family, globals: readonly string[], file: string, text: string): ProgramInputs {
    const overlay: Overlay = [file, family.rewritesImports ? withCallableImports(text, file) : text];
    return this.#inputsFor(family, [...new Set([...globals, ...this.#setUpFiles, file])], [overlay]);
  }

  #settingsOf({ rewritesImports }: Family, start: ProgramInputs): string {
    return JSON.stringify([this.compiler.version, rewritesImports, start]);
  }

  /** `outsiders` are the tests that the tsconfig leaves out. */
  #overlaysFor(
    { rewritesImports }: Family,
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
    { config, options }: Family,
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
