import { AsyncResource } from "node:async_hooks";
import type { Script } from "node:vm";
import { HAS_VM_MODULES } from "../host/internals/runtime";
import { OWN_FOLDER, removeOwnFrames } from "../util/own-frames";
import { unmocked } from "../util/unmocked";
import type { Linker, LinkerHost } from "./es-modules/linker";
import { isInstalled } from "./installed-files";

const MAY_IMPORT: RegExp = /(?<![\w$.])import\s*[(/]/;
const MAY_USE_JEST: RegExp = /jest|eval/;
// How V8 refuses an ES module that it reads as CommonJS.
const MODULE_SYNTAX: RegExp =
  /Cannot use import statement|Unexpected token 'export'|Cannot use 'import\.meta'|await is only valid in async|Identifier '(module|exports|require|__dirname|__filename|jest)' has already/;

/** A module as this process has prepared it. It holds nothing of any sandbox. */
interface Prepared {
  /** What Jest handed over, and what is run in its place. */
  readonly given: string;
  code: string;
  sourceMap: string | undefined;
  needsLinker: boolean;
  isConverted: boolean;
  canShare: boolean;
  readonly mayUseJest: boolean;
  script: Script | undefined;
}

// The converter's thread would keep the async context of the test that starts it, and so its sandbox.
const outsideTests: typeof unmocked = AsyncResource.bind(unmocked);

const prepared: WeakMap<object, Map<string, Prepared>> = new WeakMap();

/** Compiles one test file's modules. V8 compiles each only once in a process, and each file runs it afresh. */
export class ModuleCompiler {
  readonly #prepared: Map<string, Prepared>;
  /** Whether a transform changed it, for each file but Jest's own. */
  readonly #transformed: Map<string, boolean> = new Map();
  #linker: Linker | undefined;

  constructor(
    private readonly sandbox: LinkerHost,
    /** V8's coverage counts by script and by offset. */
    private readonly countsInV8: boolean,
  ) {
    const known = countsInV8 ? undefined : prepared.get(sandbox.resolver);
    this.#prepared = known ?? new Map<string, Prepared>();
    if (!countsInV8) prepared.set(sandbox.resolver, this.#prepared);
  }

  noteTransformed(file: string, isChanged: boolean): void {
    this.#transformed.set(file, isChanged);
  }

  compile(given: string, file: string): unknown {
    const { seams } = this.sandbox;
    try {
      const known = this.#prepared.get(file);
      const isKnown = known?.given === given && !(known.isConverted && !this.#mayConvert(file));
      const module = isKnown ? known : this.#prepare(given, file);
      try {
        // The project's own files go to Jest first, for its exact syntax errors, and many are loaded only once.
        return this.#compiled(module, file, isKnown || isInstalled(file));
      } catch (error) {
        if (module.isConverted || !MODULE_SYNTAX.test(refusalIn(error)) || !this.#convert(module, file)) {
          this.#prepared.delete(file);
          return seams.compile(given, file);
        }
        return this.#compiled(module, file, true);
      }
    } catch (error) {
      throw removeOwnFrames(error);
    }
  }

  #prepare(given: string, file: string): Prepared {
    const module: Prepared = {
      given,
      code: given,
      sourceMap: undefined,
      needsLinker: false,
      isConverted: false,
      canShare: !this.countsInV8,
      mayUseJest: !isInstalled(file) || MAY_USE_JEST.test(given),
      script: undefined,
    };
    // Our own import() is called only under the flag.
    if (this.#transformed.has(file) && (HAS_VM_MODULES || !file.startsWith(OWN_FOLDER)))
      this.#handleImports(module);
    this.#prepared.set(file, module);
    return module;
  }

  #handleImports(module: Prepared): void {
    if (!module.code.includes("import") || !MAY_IMPORT.test(module.code)) return;
    if (HAS_VM_MODULES) {
      module.canShare = false;
      return;
    }
    const { redirectImports } = unmocked(
      () => require("./es-modules/dynamic-import") as typeof import("./es-modules/dynamic-import"),
    );
    const code = redirectImports(module.code, this.countsInV8);
    module.needsLinker ||= code !== module.code;
    module.code = code;
  }

  #mayConvert(file: string): boolean {
    if (file.endsWith(".cjs") || this.sandbox.seams.loadsNatively()) return false;
    return isInstalled(file) || this.#linker?.wasImported(file) === true;
  }

  #convert(module: Prepared, file: string): boolean {
    if (!this.#mayConvert(file)) return false;
    const converted = outsideTests(() =>
      (require("./es-modules/convert") as typeof import("./es-modules/convert")).convert(
        module.given,
        file,
        this.sandbox.config,
      ),
    );
    if (!converted) return false;
    Object.assign(module, converted, { needsLinker: true, isConverted: true });
    this.#handleImports(module);
    return true;
  }

  #compiled(module: Prepared, file: string, isWorthSharing: boolean): unknown {
    const { seams, runtime } = this.sandbox;
    if (module.needsLinker) this.#linker ??= unmocked(() => this.#newLinker());
    if (module.sourceMap) runtime.getSourceMaps().set(file, module.sourceMap);
    if (!module.canShare || !isWorthSharing) return seams.compile(module.code, file);
    const compiled = seams.compiledFrom((module.script ??= seams.scriptOf(module.code, file)));
    if (compiled && !module.mayUseJest) seams.omitJestObject(file);
    return compiled;
  }

  #newLinker(): Linker {
    const loaded = require("./es-modules/linker") as typeof import("./es-modules/linker");
    return new loaded.Linker(this.sandbox, (file) => this.#transformed.get(file) === true);
  }
}

function refusalIn(error: unknown): string {
  const { message = "", stack = "" } = (error ?? {}) as Partial<Error>;
  return message + stack;
}
