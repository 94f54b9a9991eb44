import type { JestEnvironment } from "@jest/environment";
import type { Config } from "@jest/types";
import { projectJest } from "../jest/project-jest";
import { HOST, type Host } from "../types/host";
import type { Project } from "./protocol";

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

/** How the settings that Jest loads by path reach the call that is waiting for them. */
export interface Handover {
  prepare(environment: JestEnvironment): void;
  ready(environment: JestEnvironment, runtime: Runtime): void;
}

export type Load = (module: string) => Promise<unknown>;

/** Starts a sandbox as a test file's starts, with the project's `setupFiles`, and never ends it. */
export function openSandbox(
  { config, moduleMap }: Project,
  globalConfig: Config.GlobalConfig,
  host: Host,
  workerId: () => string,
): Promise<Load> {
  const { fromRunner } = projectJest(config.rootDir);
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
    const handover: Handover = {
      prepare: ({ global }) => {
        Object.defineProperty(global, HOST, { get: (): Host => host });
        Object.defineProperty(global.process.env, "JEST_WORKER_ID", {
          get: workerId,
          set: () => undefined,
          enumerable: true,
          configurable: true,
        });
      },
      ready: ({ global }, runtime) => {
        addGlobals(global, runtime, config);
        resolve(async (file) =>
          runtime.unstable_shouldLoadAsEsm(file)
            ? runtime.unstable_importModule(file)
            : void runtime.requireModule(file),
        );
      },
    };
    const ownConfig = {
      ...config,
      testEnvironment: require.resolve("./sandbox-environment"),
      testRunner: require.resolve("./sandbox-test-runner"),
      testEnvironmentOptions: { handover },
      automock: false,
      detectLeaks: false,
      verbose: true,
    };
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- what a set-up file threw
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
