import type { JestEnvironment } from "@jest/environment";
import type { Config } from "@jest/types";
import { projectJest } from "../../jest/project-jest";
import type { Project } from "../protocol";
import type { Handover } from "./sandbox-test-runner";

/** What is used of jest-runtime. */
interface Runtime {
  unstable_shouldLoadAsEsm(file: string): boolean;
  unstable_importModule(file: string): Promise<unknown>;
  requireModule(file: string): unknown;
  requireInternalModule(file: string): unknown;
  setGlobalsForRuntime(globals: object): void;
}

interface Runner {
  on(event: string, listener: (payload: [unknown, unknown]) => void): void;
  runTests(tests: unknown[], watcher: unknown, options: unknown): Promise<void>;
}

export interface Sandbox {
  readonly environment: JestEnvironment;
  /** Resolves to what a CommonJS module exports. */
  readonly load: (module: string) => Promise<{ exports: unknown }>;
}

/** Starts a sandbox in the Node environment as a test file's starts, up to its `setupFiles`, and never ends it. */
export function openSandbox(
  { config, moduleMap }: Project,
  globalConfig: Config.GlobalConfig,
): Promise<Sandbox> {
  const { fromConfig, fromRunner } = projectJest(config.rootDir);
  const runtimeClass = (
    fromRunner("jest-runtime") as { default: { createResolver(...args: unknown[]): unknown } }
  ).default;
  const hasteMap = (
    fromRunner("jest-haste-map") as {
      default: { getStatic(config: unknown): { getModuleMapFromJSON(json: unknown): unknown } };
    }
  ).default;
  const resolver = runtimeClass.createResolver(
    config,
    hasteMap.getStatic(config).getModuleMapFromJSON(moduleMap),
  );
  const RunnerClass = (fromRunner("jest-runner") as { default: new (...args: unknown[]) => Runner }).default;
  // Verbose, because otherwise the console keeps its output for a result that never comes.
  const runner = new RunnerClass({ ...globalConfig, collectCoverage: false, verbose: true }, {});
  return new Promise((resolve, reject) => {
    const handOver: Handover["handOver"] = (environment, given) => {
      const runtime = given as Runtime;
      addGlobals(environment.global, runtime, config);
      resolve({
        environment,
        load: async (file) => ({
          exports: runtime.unstable_shouldLoadAsEsm(file)
            ? void (await runtime.unstable_importModule(file))
            : runtime.requireModule(file),
        }),
      });
    };
    const ownConfig = {
      ...config,
      handOver,
      testEnvironment: fromConfig.resolve("jest-environment-node"),
      testRunner: require.resolve("./sandbox-test-runner"),
      setupFiles: [],
      automock: false,
      detectLeaks: false,
      verbose: true,
    };
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- what Jest threw
    runner.on("test-file-failure", ([, error]) => reject(error));
    const test = { path: __filename, context: { config: ownConfig, resolver } };
    runner.runTests([test], { isInterrupted: () => false }, { serial: true }).catch(reject);
  });
}

/** A support module may also extend `expect` or declare hooks. No test runs here, so its hooks are dropped. */
function addGlobals(global: object, runtime: Runtime, config: Config.ProjectConfig): void {
  const ignore: object = new Proxy(() => undefined, { get: () => ignore, apply: () => ignore });
  const names = ["beforeAll", "beforeEach", "afterEach", "afterAll", "describe", "test", "it"];
  const expectFile = projectJest().fromCircus.resolve("@jest/expect");
  const descriptors: PropertyDescriptorMap = {
    ...Object.fromEntries(
      names.map((name) => [name, { value: ignore, enumerable: true, writable: true, configurable: true }]),
    ),
    expect: {
      get: () => (runtime.requireInternalModule(expectFile) as { jestExpect: unknown }).jestExpect,
      enumerable: true,
      configurable: true,
    },
  };
  runtime.setGlobalsForRuntime(Object.defineProperties({}, descriptors));
  if (config.injectGlobals) Object.defineProperties(global, descriptors);
}
