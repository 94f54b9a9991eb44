import type { Config } from "@jest/types";
import { projectJest } from "../host/project-jest";
import type { TestFile } from "../jest/test-file";
import type { AddressedConfig } from "../scopes/protocol";
import { unmocked } from "../util/unmocked";
import { readMinutestOptions } from "./options";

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
    fetchFixture: (definition, environment) => {
      const client = unmocked(() => require("../scopes/client") as typeof import("../scopes/client"));
      return client.fetchFixture(file, definition, environment);
    },
  };
  return file;
}
