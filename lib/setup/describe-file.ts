import type { Config } from "@jest/types";
import { projectJest } from "../host/project-jest";
import type { TestFile } from "../jest/test-file";
import { unmocked } from "../model/unmocked";
import { readOptions } from "./options";

export function describeFile(
  path: string,
  globalConfig: Config.GlobalConfig,
  projectConfig: Config.ProjectConfig,
  options: unknown,
): TestFile {
  const file: TestFile = {
    path,
    globalConfig,
    projectConfig,
    options: readOptions(options),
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
