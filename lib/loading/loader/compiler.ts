import type { TransformResult } from "@jest/transform";
import type { Script } from "node:vm";
import { HAS_VM_MODULES, type ImportCallback } from "../../host/jest/runtime";
import { sharedSourceMapPackage, SOURCE_MAP_PACKAGE } from "../../host/libraries/source-map";
import { hasModuleSyntax, MAY_CALL_IMPORT } from "../../util/module-lexer";
import { isInstalled } from "../../util/paths";
import { OWN_FOLDER, removeOwnFrames } from "../../util/stack";
import { applyEdits } from "../../util/text";
import { lazy, unmocked } from "../../util/unmocked";
import { sharedScript } from "../code-cache/code-cache";
import { EditedModules, type Edited } from "./edited-modules";
import type { EsModule } from "./es-modules/es-module";
import type { Linker, LinkerHost } from "./es-modules/linker";
import type { ModuleSource } from "./es-modules/module-record";
import type { ModuleBody } from "./es-modules/module-shape";

// This only spares most files some work.
const MAY_USE_JEST = /jest|eval/;

interface CommonJs {
  readonly code: string;
  readonly edited?: Edited;
  /** Whether one script can serve every sandbox. */
  readonly canShare: boolean;
  script?: Script;
}

/** A module as this process has prepared it. It holds nothing of any sandbox. */
interface Prepared {
  /** What Jest handed over. */
  readonly given: string;
  readonly mayUseJest: boolean;
  /** As CommonJS, with its `import()` redirected. */
  commonJs?: CommonJs;
  /** Null if it has been tried, and is none. */
  esModule?: EsModule | null;
}

const prepared: WeakMap<object, Map<string, Prepared>> = new WeakMap();
let latest: WeakRef<ModuleCompiler> | undefined;

export const esModules = lazy(() => require("./es-modules/index") as typeof import("./es-modules/index"));
const dynamicImports = lazy(
  () => require("./es-modules/dynamic-import") as typeof import("./es-modules/dynamic-import"),
);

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
      return this.host.hooks.compiledAs((module) => (module.exports = sharedSourceMapPackage(file)));
    try {
      const known = this.#prepared.get(file);
      const isKnown = known?.given === given;
      const module = isKnown ? known : { given, mayUseJest: !isInstalled(file) || MAY_USE_JEST.test(given) };
      this.#prepared.set(file, module);
      return this.#isEsModule(module, file)
        ? this.#compileEsModule(module, file)
        : this.#compileCommonJs(module, file, isKnown);
    } catch (error) {
      throw removeOwnFrames(error);
    }
  }

  importNatively(file: string, specifier: string, attributes: object): ReturnType<ImportCallback> {
    const { hooks } = this.host;
    const module: { exports?: (specifier: string, options: object) => ReturnType<ImportCallback> } = {};
    hooks.functionOf(
      hooks.compile("module.exports = (specifier, options) => import(specifier, options);", file),
    )(module);
    return module.exports?.(specifier, { with: attributes }) as ReturnType<ImportCallback>;
  }

  /** Whether that is clear without trying it as CommonJS. Code that could be either goes by how it was asked for. */
  #isEsModule(module: Prepared, file: string): boolean {
    if (module.esModule && !module.esModule.conversion.isAmbiguous) return this.#mayConvert(file);
    if (!this.#linker?.wasImported(file) || this.#isChanged(file)) return false;
    if (!this.host.resolution.packages.isModule(file) || !this.#mayConvert(file)) return false;
    return this.#convert(module, file)?.conversion.needsCommonJs === false;
  }

  #compileCommonJs(module: Prepared, file: string, isKnown: boolean): unknown {
    const { hooks } = this.host;
    module.commonJs ??= this.#redirectImports(module.given, file);
    const form = module.commonJs;
    let compiled: unknown;
    try {
      // The project's own files go to Jest first, for its exact syntax errors, and many are loaded only once.
      if (form.canShare && (isKnown || isInstalled(file)))
        form.script ??= this.#createScript(form.code, file);
      compiled = form.script ? hooks.compiledFrom(form.script) : hooks.compile(form.code, file);
    } catch {
      return this.#retryAsEsModule(module, file);
    }
    if (this.#linker?.isProbing) throw esModules().NOT_AN_ES_MODULE;
    if (form.edited) {
      this.#edited.add(file, form.edited);
      this.#startLinker();
    }
    if (compiled && form.script && !module.mayUseJest) hooks.omitJestObject(file);
    return compiled;
  }

  #createScript(code: string, file: string): Script {
    const { source, ...offsets } = this.host.hooks.wrap(code, file);
    return sharedScript(source, {
      ...offsets,
      filename: file,
      importModuleDynamically: importCallbackFor(file),
    });
  }

  #redirectImports(given: string, file: string): CommonJs {
    const canShare = !this.needsOwnScripts;
    const mayImport = this.#transformed.has(file) && given.includes("import") && MAY_CALL_IMPORT.test(given);
    if (!mayImport) return { code: given, canShare };
    // Under Node's flag, Jest answers an import() itself, and ties it to one sandbox.
    if (HAS_VM_MODULES) return { code: given, canShare: false };
    // Our own import() is called only under that flag.
    const edits = file.startsWith(OWN_FOLDER) ? [] : dynamicImports().importEdits(given, file);
    if (edits.length === 0) return { code: given, canShare };
    return {
      code: applyEdits(given, edits),
      edited: { given, edits: () => edits, maps: new Map() },
      canShare,
    };
  }

  /** V8 has refused it as CommonJS. */
  #retryAsEsModule(module: Prepared, file: string): unknown {
    const { given } = module;
    module.commonJs = undefined;
    if (this.#mayConvert(file)) {
      if (this.#convert(module, file)) return this.#compileEsModule(module, file);
    } else if (given.includes("import.meta") && !this.host.hooks.loadsNatively()) {
      const error = unmocked(() => esModules().importMetaError(given, file));
      if (error) throw error;
    }
    this.#prepared.delete(file);
    return this.host.hooks.compile(given, file);
  }

  #compileEsModule(module: Prepared, file: string): unknown {
    const { hooks } = this.host;
    const esModule = module.esModule as EsModule;
    const linker = this.#startLinker();
    if (esModule.conversion.movesColumns || this.needsOwnScripts) this.#edited.add(file, esModule.edited);
    if (!module.mayUseJest || esModule.parameters.length === 0) hooks.omitJestObject(file);
    return hooks.compiledAs((own, _exports, ...rest) =>
      linker.register(
        own,
        this.#instantiate(esModule, file, (namespace) => [own, namespace, ...rest]),
      ),
    );
  }

  #instantiate(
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
    if (file.endsWith(".cjs") || this.host.hooks.loadsNatively()) return false;
    return (
      isInstalled(file) ||
      this.#linker?.wasImported(file) === true ||
      this.host.resolution.isInWorkspace(file)
    );
  }

  #convert(module: Prepared, file: string): EsModule | null {
    if (module.esModule !== undefined) return module.esModule;
    const { config, hooks } = this.host;
    const { EsModule, tryConversion } = esModules();
    // A transform may have added a call of `require`, as Jest's does for jest.mock.
    const isAsInNode =
      this.host.resolution.packages.isModule(file) &&
      (!this.#isChanged(file) || !MAY_USE_JEST.test(module.given));
    const conversion = unmocked(() => tryConversion(module.given, file, config));
    const parameters = isAsInNode ? [] : hooks.parameters;
    module.esModule = conversion
      ? new EsModule(conversion, module.given, file, parameters, importCallbackFor(file))
      : null;
    return module.esModule;
  }

  #isChanged(file: string): boolean {
    const result = this.#transformed.get(file);
    return result !== undefined && result.code !== result.originalCode;
  }

  #startLinker(): Linker {
    if (this.#linker) return this.#linker;
    this.#linker = new (esModules().Linker)(this.host, {
      wasCompiled: (file): boolean => this.#wasEsModule(file),
      sourceOf: (text, importer): ModuleSource => unmocked(() => this.#compileDataUrl(text, importer)),
    });
    esModules().defineImportFunction(this.host, this.#linker);
    return this.#linker;
  }

  /** Whether a transform has made CommonJS of an ES module. What the lexer cannot read, such as JSX, counts as one. */
  #wasEsModule(file: string): boolean {
    if (!this.#isChanged(file)) return false;
    if (!/\.c?js$/.test(file)) return true;
    return hasModuleSyntax(this.#transformed.get(file)?.originalCode ?? "") !== false;
  }

  #compileDataUrl(text: string, importer: string): ModuleSource {
    const { EsModule, converted } = esModules();
    const esModule = new EsModule(
      converted(text, importer).conversion,
      text,
      "data:",
      [],
      importCallbackFor(importer),
    );
    return { ...this.#instantiate(esModule, importer, () => []), isForNode: true };
  }
}
