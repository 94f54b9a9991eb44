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
    const syntax = this.native.getSyntacticDiagnostics(file);
    return syntax.length > 0 || !typeCheck ? syntax : this.native.getSemanticDiagnostics(file);
  }

  /** The file that a name in `file` leads to, as an import or as a `require`. */
  targetOf(file: string, name: string): string | undefined {
    const { None, CommonJS, ESNext } = this.#kinds;
    for (const mode of [ESNext, CommonJS, None] as const) {
      const target = this.native.getResolvedModule(file, name, mode)?.resolvedFileName;
      if (target) return target;
    }
    return undefined;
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
