import type { TransformResult } from "@jest/transform";
import type { Script } from "node:vm";
import { HAS_VM_MODULES, type ImportCallback } from "../host/internals/runtime";
import { applyEdits } from "../util/edits";
import { isInstalled } from "../util/folders";
import { hasModuleSyntax, MAY_CALL_IMPORT } from "../util/module-lexer";
import { OWN_FOLDER, removeOwnFrames } from "../util/own-frames";
import { unmocked } from "../util/unmocked";
import { EditedModules, type Edited } from "./edited-modules";
import type { EsModule } from "./es-modules/es-module";
import type { Linker, LinkerHost } from "./es-modules/linker";
import type { ModuleSource } from "./es-modules/module-record";
import type { ModuleBody } from "./es-modules/module-shape";
import { sharedScript } from "./shared-script";
import { sharedSourceMapPackage, SOURCE_MAP_PACKAGE } from "./source-maps";

// This only spares most files some work.
const MAY_USE_JEST: RegExp = /jest|eval/;

/** A module as this process has prepared it. It holds nothing of any sandbox. */
interface Prepared {
  /** What Jest handed over. */
  readonly given: string;
  readonly mayUseJest: boolean;
  /** As CommonJS, with its `import()` redirected. */
  commonJs?: { readonly code: string; readonly edited?: Edited; readonly canShare: boolean; script?: Script };
  /** Null if it has been tried, and is none. */
  esModule?: EsModule | null;
}

type EsModules = typeof import("./es-modules/index");

const prepared: WeakMap<object, Map<string, Prepared>> = new WeakMap();
let latest: WeakRef<ModuleCompiler> | undefined;
let loaded: EsModules | undefined;

export function esModules(): EsModules {
  return (loaded ??= unmocked(() => require("./es-modules/index") as EsModules));
}

/** A shared script outlives the sandbox that it was made for, so with Node's flag its `import()` goes to the latest. */
function importCallbackFor(file: string): ImportCallback {
  return (specifier, _script, attributes) =>
    (latest?.deref() as ModuleCompiler).importNatively(file, specifier, attributes);
}

/** Compiles one test file's modules. V8 compiles each only once in a process, and each file runs it afresh. */
export class ModuleCompiler {
  readonly #prepared: Map<string, Prepared>;
  /** For each file but Jest's own. */
  readonly #transformed: Map<string, TransformResult> = new Map();
  readonly #edited: EditedModules;
  #linker: Linker | undefined;

  constructor(
    private readonly host: LinkerHost,
    /** V8's coverage and a debugger go by script. */
    private readonly needsOwnScripts: boolean,
  ) {
    const known = needsOwnScripts ? undefined : prepared.get(host.resolver);
    this.#prepared = known ?? new Map<string, Prepared>();
    if (!needsOwnScripts) prepared.set(host.resolver, this.#prepared);
    this.#edited = new EditedModules(host.runtime, host.config);
    latest = new WeakRef(this);
  }

  noteTransformed(file: string, result: TransformResult): void {
    this.#transformed.set(file, result);
  }

  compile(given: string, file: string): unknown {
    if (file.endsWith(SOURCE_MAP_PACKAGE) && !this.#transformed.has(file))
      return this.host.seams.compiledAs((module) => (module.exports = sharedSourceMapPackage(file)));
    try {
      const known = this.#prepared.get(file);
      const isKnown = known?.given === given;
      const module = isKnown ? known : { given, mayUseJest: !isInstalled(file) || MAY_USE_JEST.test(given) };
      this.#prepared.set(file, module);
      return this.#isEsModule(module, file)
        ? this.#asEsModule(module, file)
        : this.#asCommonJs(module, file, isKnown);
    } catch (error) {
      throw removeOwnFrames(error);
    }
  }

  importNatively(file: string, specifier: string, attributes: object): ReturnType<ImportCallback> {
    const { seams } = this.host;
    const module: { exports?: (specifier: string, options: object) => ReturnType<ImportCallback> } = {};
    seams.functionOf(
      seams.compile("module.exports = (specifier, options) => import(specifier, options);", file),
    )(module);
    return module.exports?.(specifier, { with: attributes }) as ReturnType<ImportCallback>;
  }

  /** Whether that is clear without trying it as CommonJS. Code that could be either goes by how it was asked for. */
  #isEsModule(module: Prepared, file: string): boolean {
    if (module.esModule && !module.esModule.conversion.isAmbiguous) return this.#mayConvert(file);
    const isImportedForNode =
      this.#linker?.wasImported(file) &&
      !this.#isChanged(file) &&
      this.host.resolution.packages.isModule(file);
    return (
      Boolean(isImportedForNode) &&
      this.#mayConvert(file) &&
      this.#convert(module, file)?.conversion.needsCommonJs === false
    );
  }

  #asCommonJs(module: Prepared, file: string, isKnown: boolean): unknown {
    const { seams } = this.host;
    const form = (module.commonJs ??= this.#commonJsOf(module.given, file));
    let compiled: unknown;
    try {
      // The project's own files go to Jest first, for its exact syntax errors, and many are loaded only once.
      const isShared = form.canShare && (isKnown || isInstalled(file));
      compiled = isShared
        ? seams.compiledFrom((form.script ??= this.#scriptOf(form.code, file)))
        : seams.compile(form.code, file);
    } catch {
      return this.#asEsModuleAfterAll(module, file);
    }
    if (this.#linker?.isProbing) throw esModules().NOT_AN_ES_MODULE;
    if (form.edited) {
      this.#edited.add(file, form.edited);
      this.#startedLinker();
    }
    if (compiled && form.script && !module.mayUseJest) seams.omitJestObject(file);
    return compiled;
  }

  #scriptOf(code: string, file: string): Script {
    const { source, ...offsets } = this.host.seams.wrap(code, file);
    return sharedScript(source, {
      ...offsets,
      filename: file,
      importModuleDynamically: importCallbackFor(file),
    });
  }

  #commonJsOf(given: string, file: string): NonNullable<Prepared["commonJs"]> {
    // Our own import() is called only under the flag.
    const mayImport =
      this.#transformed.has(file) &&
      (HAS_VM_MODULES || !file.startsWith(OWN_FOLDER)) &&
      given.includes("import") &&
      MAY_CALL_IMPORT.test(given);
    if (!mayImport || HAS_VM_MODULES) return { code: given, canShare: !mayImport && !this.needsOwnScripts };
    const edits = unmocked(() =>
      (require("./es-modules/dynamic-import") as typeof import("./es-modules/dynamic-import")).importEdits(
        given,
        file,
      ),
    );
    const edited =
      edits.length > 0 ? { given, edits: (): typeof edits => edits, maps: new Map() } : undefined;
    return { code: applyEdits(given, edits), edited, canShare: !this.needsOwnScripts };
  }

  /** V8 has refused it as CommonJS. */
  #asEsModuleAfterAll(module: Prepared, file: string): unknown {
    const { given } = module;
    module.commonJs = undefined;
    if (this.#mayConvert(file)) {
      if (this.#convert(module, file)) return this.#asEsModule(module, file);
    } else if (given.includes("import.meta") && !this.host.seams.loadsNatively()) {
      const error = unmocked(() => esModules().importMetaError(given, file));
      if (error) throw error;
    }
    this.#prepared.delete(file);
    return this.host.seams.compile(given, file);
  }

  #asEsModule(module: Prepared, file: string): unknown {
    const { seams } = this.host;
    const esModule = module.esModule as EsModule;
    const linker = this.#startedLinker();
    if (esModule.conversion.movesColumns || this.needsOwnScripts) this.#edited.add(file, esModule.edited);
    if (!module.mayUseJest || esModule.parameters.length === 0) seams.omitJestObject(file);
    return seams.compiledAs((own, _exports, ...rest) =>
      linker.register(
        own,
        this.#sourceOf(esModule, file, (namespace) => [own, namespace, ...rest]),
      ),
    );
  }

  #sourceOf(
    { script, conversion }: EsModule,
    file: string,
    argumentsFor: (namespace: object) => unknown[],
  ): ModuleSource {
    const wrapper = script.runInContext(this.host.environment.getVmContext() ?? {}) as (
      ...args: unknown[]
    ) => ModuleBody;
    return {
      file,
      shape: conversion,
      isForNode: this.host.resolution.packages.isModule(file),
      body: (namespace) => wrapper(...argumentsFor(namespace)),
    };
  }

  #mayConvert(file: string): boolean {
    if (file.endsWith(".cjs") || this.host.seams.loadsNatively()) return false;
    return (
      isInstalled(file) ||
      this.#linker?.wasImported(file) === true ||
      this.host.resolution.isInWorkspace(file)
    );
  }

  #convert(module: Prepared, file: string): EsModule | null {
    if (module.esModule !== undefined) return module.esModule;
    const { config, seams } = this.host;
    const { EsModule, tryConversion } = esModules();
    // A transform may have added a call of `require`, as Jest's does for jest.mock.
    const isAsInNode =
      this.host.resolution.packages.isModule(file) &&
      (!this.#isChanged(file) || !MAY_USE_JEST.test(module.given));
    const conversion = unmocked(() => tryConversion(module.given, file, config));
    return (module.esModule = conversion
      ? new EsModule(
          conversion,
          module.given,
          file,
          isAsInNode ? [] : seams.parameters,
          importCallbackFor(file),
        )
      : null);
  }

  #isChanged(file: string): boolean {
    const result = this.#transformed.get(file);
    return result !== undefined && result.code !== result.originalCode;
  }

  #startedLinker(): Linker {
    if (this.#linker) return this.#linker;
    const { defineImportFunction, EsModule, converted, Linker } = esModules();
    this.#linker = new Linker(this.host, {
      // What the lexer cannot read, such as JSX, is taken for an ES module.
      wasCompiled: (file): boolean =>
        this.#isChanged(file) &&
        (!/\.c?js$/.test(file) || hasModuleSyntax(this.#transformed.get(file)?.originalCode ?? "") !== false),
      sourceOf: (text, importer): ModuleSource => {
        const esModule = unmocked(
          () =>
            new EsModule(
              converted(text, importer).conversion,
              text,
              "data:",
              [],
              importCallbackFor(importer),
            ),
        );
        return { ...this.#sourceOf(esModule, importer, () => []), isForNode: true };
      },
    });
    defineImportFunction(this.host, this.#linker);
    return this.#linker;
  }
}
