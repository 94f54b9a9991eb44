import type { Config } from "@jest/types";
import { inspect } from "node:util";
import { isMainThread } from "node:worker_threads";
import { hasOptionsFlag, readProjectsAgain } from "../../host/jest/config";
import { projectJest } from "../../host/jest/project-jest";
import { setUpError } from "../../util/errors";
import { BOOLEAN, isRecord, readOptions, wholeNumberFrom, type OptionRule } from "../../util/options";
import { lazy } from "../../util/unmocked";
import type { Options, TestFile } from "../file/test-file";
import { APPROVED_EVENT, tellRunner, type AddressedConfig } from "../scopes/protocol";

const scopesClient = lazy(() => require("../scopes/client") as typeof import("../scopes/client"));

/** By the folder and the command line. */
const projectsAsConfigured: Map<string, Promise<readonly Config.ProjectConfig[]>> = new Map();

/**
 * Our `runner` hands on the config's own options. Without it, they are read again if a flag or a docblock may have
 * taken their place. Returns the global config as our `runner` would have made it, and no promise if it has.
 */
export function withConfiguredOptions(
  globalConfig: AddressedConfig,
  { id, testEnvironmentOptions }: Config.ProjectConfig,
  hasDocblock: boolean,
): AddressedConfig | Promise<AddressedConfig> {
  const isWorker = process.send !== undefined || !isMainThread;
  const mayHaveFlag = isWorker ? Object.keys(testEnvironmentOptions).length > 0 : hasOptionsFlag();
  if (globalConfig.minutestOptions || !(mayHaveFlag || hasDocblock)) return globalConfig;
  const key = JSON.stringify([globalConfig.rootDir, process.argv]);
  const projects = projectsAsConfigured.get(key) ?? readProjectsAgain();
  projectsAsConfigured.set(key, projects);
  return projects.then((all) => {
    const configured = all.find((project) => project.id === id)?.testEnvironmentOptions.minutest;
    return { ...globalConfig, minutestOptions: { [id]: [configured] } };
  });
}

export function describeFile(
  path: string,
  globalConfig: Config.GlobalConfig,
  projectConfig: Config.ProjectConfig,
  fileOptions: unknown,
): TestFile {
  const projectOptions = (globalConfig as AddressedConfig).minutestOptions?.[projectConfig.id] ?? [];
  const file: TestFile = {
    path,
    globalConfig,
    projectConfig,
    options: readMinutestOptions([
      ...projectOptions,
      projectConfig.testEnvironmentOptions.minutest,
      fileOptions,
    ]),
    jest: projectJest(projectConfig.rootDir),
    // Bound now, as the file may go on to spy on it.
    print: process.stderr.write.bind(process.stderr),
    reportApprovedFiles: (files) => {
      const { minutestScopes: address } = globalConfig as AddressedConfig;
      if (address) tellRunner(address, APPROVED_EVENT, [projectConfig.id, path, files]);
    },
    fetchFixture: (definition, environment) => scopesClient().fetchFixture(file, definition, environment),
  };
  return file;
}

const DEFAULTS: Options = {
  showFixture: true,
  detectSharedState: false,
  propertyRuns: undefined,
  propertySeconds: 0,
  strict: false,
  jestHooksPerCase: true,
  logs: "all",
  detectOpenResources: false,
};
const RULES: Record<keyof Options, OptionRule> = {
  showFixture: BOOLEAN,
  detectSharedState: BOOLEAN,
  propertyRuns: wholeNumberFrom(1),
  propertySeconds: {
    fits: (value) => Number.isFinite(value) && (value as number) >= 0,
    wanted: "a number of seconds, such as 60",
  },
  strict: BOOLEAN,
  jestHooksPerCase: BOOLEAN,
  logs: { fits: (value) => value === "all" || value === "failed", wanted: '"all" or "failed"' },
  detectOpenResources: BOOLEAN,
};
const WHERE = "testEnvironmentOptions.minutest";

/** Each layer, such as a docblock's, is merged over those before it. */
export function readMinutestOptions(layers: readonly unknown[]): Options {
  // JSON has turned an undefined layer into null on its way to a worker.
  return layers.reduce<Options>((options, layer) => ({ ...options, ...readLayer(layer ?? {}) }), DEFAULTS);
}

function readLayer(given: unknown): Partial<Options> {
  if (!isRecord(given)) {
    throw setUpError(`${WHERE} is ${inspect(given)}. Make it an object, such as { showFixture: false }.`);
  }
  return readOptions<Options>(given, RULES, {
    unknown: (name, known) => {
      throw setUpError(`${WHERE}.${name} is an unknown option. The options are ${known}.`);
    },
    invalid: (name, value, wanted) => {
      throw setUpError(`${WHERE}.${name} is ${inspect(value)}. Make it ${wanted}.`);
    },
  });
}
