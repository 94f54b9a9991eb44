import type { ScriptTransformer } from "@jest/transform";
import { InstalledFiles } from "../../host/jest/installed-files";
import { isKnownResolver, type Resolver } from "../../host/jest/resolver";
import {
  findRuntimeHooks,
  HAS_VM_MODULES,
  rememberTransformOptions,
  runtimeClass,
  type RuntimeArguments,
} from "../../host/jest/runtime";
import { defersLanguageService } from "../../host/libraries/ts-jest";
import { releaseOldSandboxes } from "../../host/node/collector";
import { isInstalled } from "../../util/paths";
import { removeOwnFrames } from "../../util/stack";
import { unmocked } from "../../util/unmocked";
import { saveCodeCache } from "../code-cache/code-cache";
import { codeCacheOf, needsOwnScripts, startWarm } from "../code-cache/start";
import { esModules, ModuleCompiler } from "./compiler";
import { LateModules } from "./late-modules";
import { extendResolver, type Resolution } from "./resolution";

// Stack traces show the name of the class, so it has the same as Jest's.
/** The project's own jest-runtime, which compiles each module once and takes ES modules and path aliases. */
export class Runtime extends runtimeClass() {
  /** False if Jest's private parts are not as expected. This is then Jest's loader unchanged. */
  readonly isActive: boolean;
  readonly #runsAllTests: boolean;
  #lateModules: LateModules | undefined;
  #tellsBuiltinsApart = false;

  constructor(...args: RuntimeArguments) {
    super(...args);
    const [config, environment, resolver, transformer, cacheFS, coverage, testPath, globalConfig] = args;
    this.#runsAllTests = !globalConfig?.testNamePattern;
    const hooks = findRuntimeHooks(this, config, environment);
    this.isActive =
      hooks !== undefined && isKnownResolver(resolver) && typeof transformer.transform === "function";
    if (!hooks || !this.isActive) {
      reportStandingAside();
      return;
    }
    startWarm(codeCacheOf(config, coverage));
    releaseOldSandboxes();
    const resolution = extendResolver(resolver, config);
    resolution.startFile();
    this.#followAliasesOf(testPath, resolver, resolution);
    rememberTransformOptions(this);
    const installed = InstalledFiles.of(resolver);
    installed.serve(cacheFS);
    const host = { runtime: this, hooks, config, environment, resolver, resolution };
    const compiler = new ModuleCompiler(host, needsOwnScripts(coverage));
    hooks.replaceCompile((code, file) => compiler.compile(code, file));
    if (HAS_VM_MODULES) hooks.letRequire(isInstalled);
    const transform = transformer.transform.bind(transformer);
    transformer.transform = (file, options, source): ReturnType<ScriptTransformer["transform"]> => {
      try {
        const work = (): ReturnType<typeof transform> => transform(file, options, source);
        const result = coverage.collectCoverage ? work() : installed.transform(file, source, work);
        compiler.noteTransformed(file, result);
        if (isInstalled(file)) return result;
        this.#followAliasesOf(file, resolver, resolution);
        this.#lateModules?.noteLoaded(file);
        if (file === testPath && defersLanguageService()) {
          this.#lateModules ??= unmocked(() => new LateModules(config, testPath));
          this.#lateModules.compileAhead((late) => transform(late, options));
        }
        return result;
      } catch (error) {
        throw removeOwnFrames(withRemedy(error));
      }
    };
  }

  override teardown(): void {
    super.teardown();
    this.#lateModules?.save(this.#runsAllTests);
    saveCodeCache();
  }

  /** Where `paths` take the name of one of Node's modules, the files with other tsconfigs must still get Node's. */
  #followAliasesOf(file: string, resolver: Resolver, resolution: Resolution): void {
    resolution.noteBuiltinsAliasedIn(file);
    if (resolution.aliasedBuiltins.size === 0 || this.#tellsBuiltinsApart) return;
    this.#tellsBuiltinsApart = true;
    const requireModule = this.requireModule.bind(this);
    this.requireModule = (from, name, ...rest): unknown => {
      const isNodes =
        name &&
        resolution.aliasedBuiltins.has(name) &&
        resolver.resolveModule(from, name, {}) === `node:${name}`;
      return requireModule(from, isNodes ? `node:${name}` : name, ...rest);
    };
  }
}

let hasReported = false;

function reportStandingAside(): void {
  // One worker speaks for all.
  if (hasReported || (process.env.JEST_WORKER_ID ?? "1") !== "1") return;
  hasReported = true;
  process.stderr.write(
    "minutest-jest: This version of Jest is laid out in a way that our loader does not know, so Jest's own loads your modules. " +
      "Packages that have only ES modules, and the paths of a tsconfig, will not load. Update minutest-jest, or go back to an earlier Jest.\n",
  );
}

/** ts-jest's error for `import.meta` says to change a setting that ts-jest itself overrides. */
function withRemedy(error: unknown): unknown {
  const { message, stack, diagnosticCodes } = Object(error) as Partial<Error> & { diagnosticCodes?: unknown };
  if (!Array.isArray(diagnosticCodes) || !diagnosticCodes.includes(1343)) return error;
  const remedy = `\n\nminutest-jest: This file uses import.meta, ${esModules().IMPORT_META_REMEDY}`;
  return Object.assign(error as Error, { message: message + remedy, stack: stack && stack + remedy });
}
