import type { ScriptTransformer } from "@jest/transform";
import { isKnownResolver } from "../host/internals/resolver";
import {
  HAS_VM_MODULES,
  rememberTransformOptions,
  runtimeClass,
  seamsOf,
  type RuntimeArguments,
} from "../host/internals/runtime";
import { watchVariables } from "../jest/variables";
import { isInstalled } from "../util/folders";
import { removeOwnFrames } from "../util/own-frames";
import { saveCodeCache } from "../warm-start/code-cache";
import { codeCacheOf } from "../warm-start/main-process";
import { startWarm } from "../warm-start/warm-start";
import { esModules, ModuleCompiler } from "./compiler";
import { InstalledFiles } from "./installed-files";
import { releaseOldSandboxes } from "./old-sandboxes";
import { extendResolver } from "./resolution";

// Stack traces show the name of the class, so it has the same as Jest's.
/** The project's own jest-runtime, which compiles each module once and takes ES modules and path aliases. */
export class Runtime extends runtimeClass() {
  /** False if Jest's private parts are not as expected. This is then Jest's loader unchanged. */
  readonly isActive: boolean;

  constructor(...args: RuntimeArguments) {
    super(...args);
    const [config, environment, resolver, transformer, cacheFS, coverage] = args;
    // The test runner comes too late for `setupFiles`.
    watchVariables(environment.global);
    const seams = seamsOf(this, config, environment);
    this.isActive =
      seams !== undefined && isKnownResolver(resolver) && typeof transformer.transform === "function";
    if (!seams || !this.isActive) return;
    startWarm(codeCacheOf(config, coverage));
    releaseOldSandboxes();
    const resolution = extendResolver(resolver, config);
    resolution.startFile();
    rememberTransformOptions(this);
    const installed = InstalledFiles.of(resolver);
    installed.serve(cacheFS);
    const countsInV8 = coverage.collectCoverage && coverage.coverageProvider === "v8";
    const compiler = new ModuleCompiler(
      { runtime: this, seams, config, environment, resolver },
      resolution,
      countsInV8,
    );
    seams.replaceCompile((code, file) => compiler.compile(code, file));
    if (HAS_VM_MODULES) seams.letRequire(isInstalled);
    const transform = transformer.transform.bind(transformer);
    transformer.transform = (file, options, source): ReturnType<ScriptTransformer["transform"]> => {
      try {
        const work = (): ReturnType<typeof transform> => transform(file, options, source);
        const result = coverage.collectCoverage ? work() : installed.transform(file, source, work);
        compiler.noteTransformed(file, result);
        return result;
      } catch (error) {
        throw removeOwnFrames(withRemedy(error));
      }
    };
  }

  override teardown(): void {
    super.teardown();
    saveCodeCache();
  }
}

/** ts-jest's error for `import.meta` says to change a setting that ts-jest itself overrides. */
function withRemedy(error: unknown): unknown {
  const { message, stack, diagnosticCodes } = Object(error) as Partial<Error> & { diagnosticCodes?: unknown };
  if (!Array.isArray(diagnosticCodes) || !diagnosticCodes.includes(1343)) return error;
  const remedy = `\n\nminutest-jest: This file uses import.meta, ${esModules().IMPORT_META_REMEDY}`;
  return Object.assign(error as Error, { message: message + remedy, stack: stack && stack + remedy });
}
