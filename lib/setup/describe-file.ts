import type { Config } from "@jest/types";
import { isMainThread } from "node:worker_threads";
import { hasOptionsFlag, readProjectsAgain } from "../host/internals/config";
import { projectJest } from "../host/project-jest";
import type { TestFile } from "../jest/test-file";
import { APPROVED_EVENT, tellRunner, type AddressedConfig } from "../scopes/protocol";
import { unmocked } from "../util/unmocked";
import { readMinutestOptions } from "./options";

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
    fetchFixture: (definition, environment) => {
      const client = unmocked(() => require("../scopes/client") as typeof import("../scopes/client"));
      return client.fetchFixture(file, definition, environment);
    },
  };
  return file;
}
