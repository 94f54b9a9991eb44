import type { JestEnvironment } from "@jest/environment";
import type { ScriptTransformer } from "@jest/transform";
import type { Config } from "@jest/types";
import type { Profiler } from "node:inspector";
import vm from "node:vm";
import { callersOf } from "../../util/stack";
import { projectJest } from "./project-jest";
import type { Resolver } from "./resolver";
import { MODULE_WRAPPER } from "./stack-frames";

export type RuntimeArguments = [
  config: Config.ProjectConfig,
  environment: JestEnvironment,
  resolver: Resolver,
  transformer: ScriptTransformer,
  cacheFS: Map<string, string>,
  coverage: { readonly collectCoverage: boolean; readonly coverageProvider: string },
  testPath: string,
  globalConfig: Config.GlobalConfig | undefined,
];

/** The public face of jest-runtime. A class, so that it can be extended. */
export declare class Runtime {
  constructor(...args: RuntimeArguments);
  static createHasteMap(config: Config.ProjectConfig, ...rest: unknown[]): unknown;
  static createResolver(config: Config.ProjectConfig, moduleMap: unknown): Resolver;
  unstable_shouldLoadAsEsm(file: string): boolean;
  unstable_importModule(file: string): Promise<unknown>;
  requireModule(from: string, name?: string, ...rest: unknown[]): unknown;
  requireModuleOrMock(from: string, name: string): unknown;
  requireInternalModule(file: string): unknown;
  getSourceMaps(): Map<string, string>;
  setGlobalsForRuntime(globals: object): void;
  getAllV8CoverageInfoCopy(): V8Result[];
  teardown(): void;
}

export interface V8Result {
  readonly result: Profiler.ScriptCoverage;
  readonly codeTransformResult: { readonly wrapperLength?: number } | undefined;
}

/** What Jest calls to run a module. The other arguments are those that `Seams.parameters` names. */
export type ModuleFunction = (module: { exports: unknown }, ...rest: unknown[]) => void;

export type ImportCallback = (specifier: string, script: unknown, attributes: object) => Promise<vm.Module>;

export function runtimeClass(): typeof Runtime {
  return (projectJest().fromRunner("jest-runtime") as { default: typeof Runtime }).default;
}

export type Compile = (code: string, file: string) => unknown;

/** The places where the loader steps in, alike for each way that Jest has laid them out. */
export interface RuntimeHooks {
  /** Jest's own. Its result is whatever Jest expects of `replaceCompile`'s function. */
  readonly compile: Compile;
  replaceCompile(compile: Compile): void;
  /** Spares the module that has just been compiled its own `jest` object, where that is made afterwards. */
  omitJestObject(file: string): void;
  readonly parameters: readonly string[];
  /** The conditions of a package's `exports` that `require` goes by. */
  readonly conditions: readonly string[];
  /** The source of a script that gives the module's function. */
  wrap(code: string, file: string): { source: string; columnOffset?: number };
  /** These two give what Jest expects of `replaceCompile`'s function, and `functionOf` takes that apart again. */
  compiledFrom(script: vm.Script): unknown;
  compiledAs(run: ModuleFunction): unknown;
  functionOf(compiled: unknown): (module: object) => void;
  /** Where Jest keeps the ES modules that it has imported itself. There is none without Node's flag. */
  nativeModules(): Map<string, vm.Module> | undefined;
  isMocked(from: string, name: string): boolean;
  /** Has `require` compile the ES modules that `canConvert`, where it would refuse them unread. */
  letRequire(canConvert: (file: string) => boolean): void;
  /** Whether Jest has its own way to load the ES module that is being compiled. */
  loadsNatively(): boolean;
}

/** Up to Jest 30.3, the runtime is one class. */
interface SingleClassRuntime {
  createScriptFromCode?: Compile;
  constructInjectedModuleParameters(): string[];
  /** Only in Jest 29, where `createScriptFromCode` returns a script and not a function. */
  wrapCodeInModuleWrapper?(code: string): string;
  _fileTransforms: Map<string, { wrapperLength?: number }>;
  _explicitShouldMock: unknown;
  cjsConditions?: string[];
  _esmoduleRegistry?: Map<string, vm.Module>;
  _isolatedModuleRegistry?: unknown;
  _shouldMockCjs?(from: string, name: string, explicit: unknown): boolean;
  unstable_shouldLoadAsEsm(file: string): boolean;
}

/** From 30.4 it has parts, and from 30.5 the executor keeps its parameters in a field. */
interface SplitRuntime {
  executor?: {
    compile?: Compile;
    injectedModuleParameters?: string[];
    constructInjectedModuleParameters?(): string[];
  };
  jestGlobals?: { jestObjectFor?(file: string): unknown };
  mockState?: { shouldMockCjs?(from: string, name: string): { shouldMock: boolean } };
  registries?: { getActiveEsmRegistry?(): Map<string, vm.Module> };
  _resolution?: { shouldLoadAsEsm?(file: string): boolean; cjsConditions?: string[] };
}

export const HAS_VM_MODULES: boolean = Object.hasOwn(vm, "SyntheticModule");
const CAN_REQUIRE_VM_MODULES: boolean = HAS_VM_MODULES && "hasAsyncGraph" in vm.SourceTextModule.prototype;

/** Undefined if the runtime is not laid out in any known way. */
export function findRuntimeHooks(
  runtime: Runtime,
  config: Config.ProjectConfig,
  environment: JestEnvironment,
): RuntimeHooks | undefined {
  const { executor, mockState, registries, _resolution: resolution } = runtime as SplitRuntime;
  const parameters = executor?.injectedModuleParameters ?? executor?.constructInjectedModuleParameters?.();
  const conditions = resolution?.cjsConditions ?? (runtime as unknown as SingleClassRuntime).cjsConditions;
  if (!conditions) return undefined;
  if (executor?.compile && parameters && mockState?.shouldMockCjs && resolution?.shouldLoadAsEsm) {
    return {
      ...functionScripts(parameters, environment),
      conditions,
      compile: executor.compile.bind(executor),
      omitJestObject: jestObjectOmitter(runtime, config),
      replaceCompile: (compile): void => {
        executor.compile = compile;
      },
      isMocked: (from, name) => mockState.shouldMockCjs?.(from, name).shouldMock === true,
      letRequire: (canConvert): void => {
        if (!CAN_REQUIRE_VM_MODULES)
          resolution.shouldLoadAsEsm = exceptInRequire(
            resolution.shouldLoadAsEsm!.bind(resolution),
            canConvert,
          );
      },
      nativeModules: () => (HAS_VM_MODULES ? registries?.getActiveEsmRegistry?.() : undefined),
      loadsNatively: () => CAN_REQUIRE_VM_MODULES || (HAS_VM_MODULES && isBeingImported()),
    };
  }
  const whole = runtime as unknown as SingleClassRuntime;
  if (
    !whole.createScriptFromCode ||
    !whole._shouldMockCjs ||
    !("constructInjectedModuleParameters" in runtime)
  )
    return undefined;
  const isWrapped = whole.wrapCodeInModuleWrapper !== undefined;
  return {
    ...(isWrapped
      ? wrappedScripts(whole, environment)
      : functionScripts(whole.constructInjectedModuleParameters(), environment)),
    conditions,
    compile: whole.createScriptFromCode.bind(whole),
    omitJestObject: () => undefined,
    replaceCompile: (compile): void => {
      whole.createScriptFromCode = compile;
    },
    isMocked: (from, name) => whole._shouldMockCjs?.(from, name, whole._explicitShouldMock) === true,
    letRequire: (canConvert): void => {
      whole.unstable_shouldLoadAsEsm = exceptInRequire(
        whole.unstable_shouldLoadAsEsm.bind(whole),
        canConvert,
      );
    },
    nativeModules: () =>
      HAS_VM_MODULES && !whole._isolatedModuleRegistry ? whole._esmoduleRegistry : undefined,
    loadsNatively: () => false,
  };
}

function jestObjectOmitter(
  { jestGlobals }: SplitRuntime & Runtime,
  config: Config.ProjectConfig,
): RuntimeHooks["omitJestObject"] {
  const make = jestGlobals?.jestObjectFor?.bind(jestGlobals);
  if (!jestGlobals || !make || !config.injectGlobals) return () => undefined;
  let omitted: string | undefined;
  jestGlobals.jestObjectFor = (file): unknown => (file === omitted ? (omitted = undefined) : make(file));
  return (file) => {
    omitted = file;
  };
}

/** Jest merges the same two objects for every module that it loads, which is slow in V8. */
export function rememberTransformOptions(runtime: Runtime): void {
  const own = runtime as { _getFullTransformationOptions?(options?: object): object };
  const merge = own._getFullTransformationOptions?.bind(own);
  if (!merge) return;
  const merged = new WeakMap<object, object>();
  own._getFullTransformationOptions = (options): object => {
    const key = options ?? runtime;
    if (!merged.has(key)) merged.set(key, merge(options));
    return merged.get(key) as object;
  };
}

type Scripts = Pick<RuntimeHooks, "parameters" | "wrap" | "compiledFrom" | "compiledAs" | "functionOf">;

function functionScripts(parameters: readonly string[], environment: JestEnvironment): Scripts {
  const opening = `(function (${parameters.join()}) {`;
  return {
    parameters,
    compiledAs: (run) => run,
    functionOf: (compiled) => compiled as (module: object) => void,
    // With a line of its own, the wrapper would put a debugger one line off.
    wrap: (code) => ({ source: `${opening}${code}\n})`, columnOffset: -opening.length }),
    compiledFrom: (script): unknown => {
      const context = environment.getVmContext();
      return context ? script.runInContext(context) : null;
    },
  };
}

function wrappedScripts(runtime: SingleClassRuntime, environment: JestEnvironment): Scripts {
  return {
    parameters: runtime.constructInjectedModuleParameters(),
    compiledAs: (run) => ({ runInContext: () => ({ [MODULE_WRAPPER]: run }) }),
    functionOf: (script) =>
      Reflect.get(
        (script as vm.Script).runInContext(environment.getVmContext() ?? {}) as object,
        MODULE_WRAPPER,
      ) as () => void,
    wrap: (code, file) => ({
      source: runtime.wrapCodeInModuleWrapper?.(code) ?? "",
      columnOffset: runtime._fileTransforms.get(file)?.wrapperLength,
    }),
    compiledFrom: (script) => script,
  };
}

// Wrapping Jest's own methods would put frames of ours into users' stacks, so these two read the stack instead.
function exceptInRequire(
  isEsm: (file: string) => boolean,
  canConvert: (file: string) => boolean,
): typeof isEsm {
  return function asked(file): boolean {
    if (!isEsm(file)) return false;
    const callers = callersOf(asked, 4).map((frame) => frame.getFunctionName() ?? "");
    const asker = callers.find((name) => name !== "" && !/shouldLoadAsEsm$/.test(name));
    return !(asker === "requireModule" && canConvert(file));
  };
}

function isBeingImported(): boolean {
  const nearest = callersOf(isBeingImported, 16).map((frame) => frame.getFunctionName() ?? "");
  // The nearer of Jest's ES module loader and a module's own `require`.
  return /CjsAsEsm/.test(
    nearest.find((name) => /CjsAsEsm|^(moduleRequire|requireDispatch)$/.test(name)) ?? "",
  );
}
