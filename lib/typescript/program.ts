import { fingerprintOf, digestOf, type Fingerprint } from "./fingerprint";
import type { Native, NativeCompiler } from "./installed";
import type { Tsconfig } from "./tsconfigs";

export interface Emitted {
  readonly code: string;
  readonly map: string;
}

export interface ProgramInputs {
  readonly roots: readonly string[];
  readonly options: Native.CompilerOptions;
  readonly references: Tsconfig["references"];
  /** Text to compile in place of what is on disk. */
  readonly overlays: readonly [file: string, text: string][];
}

/** Appended to a script, it makes its top-level names its own. */
export const MODULE_MARK: string = "\nexport {};";

/** Some files and all that they import, as the compiler read them at one time. */
export class Program {
  readonly native: Native.Program;
  readonly #snapshot: Native.Snapshot;
  readonly #fingerprint: Fingerprint;
  readonly #overlays: ReadonlyMap<string, string>;

  constructor(
    { version, files }: NativeCompiler,
    api: Native.API,
    { roots, options, references, overlays }: ProgramInputs,
  ) {
    const readSince = Date.now();
    const snapshot = api.createSnapshot({
      createPrograms: [
        { rootFiles: [...roots], compilerOptions: options, options: { projectReferences: references } },
      ],
      fileSystem: overlays.length > 0 ? files.createFileSystemLayer(overlays) : undefined,
      fileNotifications: { invalidateAll: true },
    });
    this.#snapshot = snapshot;
    this.native = snapshot.operation.createdPrograms[0];
    this.#overlays = new Map(overlays);
    // The compiler's own libraries change only with its version.
    const read = this.native
      .getSourceFileNames()
      .filter((file) => !/^bundled:|\/@typescript\/[^/]+\/lib\/lib\./.test(file));
    const referenced = references?.length ? this.native.getConfigFileNames() : [];
    this.#fingerprint = fingerprintOf(
      [...read, ...referenced],
      JSON.stringify([version, options, references, overlays]),
      readSince,
    );
  }

  get fingerprint(): string | undefined {
    return this.#fingerprint.whole;
  }

  /** Whether it has `file`, with the text that Jest has. */
  holds(file: string, source: string): boolean {
    const overlay = this.#overlays.get(file);
    if (overlay === undefined) return this.#fingerprint.byFile.get(file) === digestOf(source);
    return overlay === source || overlay === source + MODULE_MARK;
  }

  errorsIn(file: string, typeCheck: boolean): readonly Native.Diagnostic[] {
    const syntax = this.native.getSyntacticDiagnostics(file);
    return syntax.length > 0 || !typeCheck ? syntax : this.native.getSemanticDiagnostics(file);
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
