import path from "node:path";
import type { Native, NativeCompiler } from "../config/installed";
import type { Tsconfig } from "../config/tsconfigs";
import type { CompilerProcess } from "./compiler-process";
import { fingerprintOf, type Fingerprint, type Observation } from "./fingerprint";
import type { Overlay } from "./overlays";

export interface Emitted {
  readonly code: string;
  readonly map: string;
}

export interface ProgramInputs {
  readonly roots: readonly string[];
  readonly options: Native.CompilerOptions;
  readonly references: Tsconfig["references"];
  /** What its own tsconfig and those of the referenced projects say. */
  readonly tsconfigs: unknown;
  readonly overlays: readonly Overlay[];
}

/** Some files and all that they import, as the compiler read them at one time. */
export class Program {
  readonly native: Native.Program;
  /** All but the compiler's own libraries, which change only with its version. */
  readonly files: readonly string[];
  readonly fingerprint: Fingerprint;
  readonly lookups: readonly Observation[];
  readonly #snapshot: Native.Snapshot;
  readonly #targets: Map<string, string> = new Map();
  readonly #errors: Map<string, readonly Native.Diagnostic[]> = new Map();
  readonly #kinds: NativeCompiler["ts"]["ModuleKind"];

  constructor({ version, files, ts }: NativeCompiler, process: CompilerProcess, inputs: ProgramInputs) {
    const { roots, options, references, overlays } = inputs;
    const readSince = Date.now();
    const [snapshot, lookups] = process.watchLookups(() =>
      process.api.createSnapshot({
        createPrograms: [
          { rootFiles: [...roots], compilerOptions: options, options: { projectReferences: references } },
        ],
        fileSystem: overlays.length > 0 ? files.createFileSystemLayer(overlays) : undefined,
        fileNotifications: { invalidateAll: true },
      }),
    );
    this.#kinds = ts.ModuleKind;
    this.#snapshot = snapshot;
    this.native = snapshot.operation.createdPrograms[0];
    this.files = this.native
      .getSourceFileNames()
      .filter((file) => !/^bundled:|\/@typescript\/[^/]+\/lib\/lib\./.test(file));
    this.lookups = lookups;
    this.fingerprint = fingerprintOf(this.files, lookups, JSON.stringify([version, inputs]), readSince);
  }

  errorsIn(file: string, typeCheck: boolean): readonly Native.Diagnostic[] {
    if (!typeCheck) return this.native.getSyntacticDiagnostics(file);
    // A file of types is asked about for each file that imports it.
    let errors = this.#errors.get(file);
    if (!errors) {
      errors = this.native.getSyntacticDiagnostics(file);
      if (errors.length === 0) errors = this.native.getSemanticDiagnostics(file);
      this.#errors.set(file, errors);
    }
    return errors;
  }

  /** The file that a name in `file` leads to, as an import or as a `require`. */
  targetOf(file: string, name: string): string | undefined {
    // Each question to the compiler takes a fifth of a millisecond, and the files of a folder import much the same.
    const key = [path.dirname(file), path.extname(file), name].join("\0");
    const { None, CommonJS, ESNext } = this.#kinds;
    let target = this.#targets.get(key);
    for (const mode of [ESNext, CommonJS, None] as const)
      target ??= this.native.getResolvedModule(file, name, mode)?.resolvedFileName;
    if (target) this.#targets.set(key, target);
    return target;
  }

  /** Whether an ES module's import leads to CommonJS that declares its exports one by one, and not with `export =`. */
  isCompiledCommonJs(file: string, name: string, position: number): boolean {
    const target = this.native.getResolvedModule(file, name, this.#kinds.ESNext)?.resolvedFileName;
    if (
      !target ||
      target.endsWith(".json") ||
      this.native.getSourceFileMetadata(target)?.impliedNodeFormat !== this.#kinds.CommonJS
    )
      return false;
    const exported = this.native.getProject().checker.getSymbolAtPosition(file, position)?.getExports();
    return exported !== undefined && !exported.has("export=" as never);
  }

  /** Undefined for a file that the compiler takes for a library's. */
  emit(file: string): Emitted | undefined {
    const outputs = [...this.native.getJavaScriptEmit([file]).outputFiles];
    const [map, code] = [true, false].map(
      (isMap) => outputs.find(([name]) => name.endsWith(".map") === isMap)?.[1].text,
    );
    return code === undefined || map === undefined ? undefined : { code, map };
  }

  dispose(): void {
    this.#snapshot.dispose();
  }
}
