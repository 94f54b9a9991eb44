import type { JestEnvironment } from "@jest/environment";
import type { Config } from "@jest/types";
import { projectJest } from "./project-jest";
import { resolverFor, runnerClass, type FileEnd, type Test } from "./runner";
import type { Runtime } from "./runtime";
import type { Handover } from "./sandbox-test-runner";

export interface Sandbox {
  readonly environment: JestEnvironment;
  /** Resolves to what a CommonJS module exports. */
  readonly load: (module: string) => Promise<{ exports: unknown }>;
}

/** Starts a sandbox in the Node environment as a test file's starts, up to its `setupFiles`, and never ends it. */
export function openSandbox(
  config: Config.ProjectConfig,
  moduleMap: unknown,
  globalConfig: Config.GlobalConfig,
): Promise<Sandbox> {
  const { fromConfig } = projectJest(config.rootDir);
  const resolver = resolverFor(config, moduleMap);
  // Verbose, because otherwise the console keeps its output for a result that never comes.
  const runner = new (runnerClass())({ ...globalConfig, collectCoverage: false, verbose: true }, {});
  return new Promise((resolve, reject) => {
    const handOver: Handover["handOver"] = (environment, given) => {
      const runtime = given as Runtime;
      addGlobals(environment.global, runtime, config);
      resolve({
        environment,
        load: async (file) => {
          if (!runtime.unstable_shouldLoadAsEsm(file)) return { exports: runtime.requireModule(file) };
          await runtime.unstable_importModule(file);
          return { exports: undefined };
        },
      });
    };
    const ownConfig = {
      ...config,
      handOver,
      importsNatively: true,
      testEnvironment: fromConfig.resolve("jest-environment-node"),
      testRunner: require.resolve("./sandbox-test-runner"),
      setupFiles: [],
      automock: false,
      detectLeaks: false,
      verbose: true,
    };
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- what Jest threw
    runner.on("test-file-failure", (payload) => reject((payload as FileEnd)[1]));
    const test = { path: __filename, context: { config: ownConfig, resolver } };
    runner
      .runTests([test as unknown as Test], { isInterrupted: () => false }, { serial: true })
      .catch(reject);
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
