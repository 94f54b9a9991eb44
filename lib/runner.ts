import type { JestEnvironment } from "@jest/environment";
import type { Config } from "@jest/types";
import { readFileSync } from "node:fs";
import { releaseAsyncContext } from "./host/circus/handlers";
import { projectJest, type ProjectJest } from "./host/jest/project-jest";
import { attach } from "./jest/file/events/event-handler";
import { FileContext } from "./jest/file/file-context";
import { describeFile, withConfiguredOptions } from "./jest/setup/describe-file";
import { unmocked } from "./util/unmocked";

/** The project's own jest-circus, with our event handler attached to whichever environment is in use. */
async function runner(
  globalConfig: Config.GlobalConfig,
  projectConfig: Config.ProjectConfig,
  environment: JestEnvironment,
  runtime: unknown,
  path: string,
  ...rest: unknown[]
): Promise<unknown> {
  const jest = projectJest(projectConfig.rootDir);
  let withOptions = withConfiguredOptions(globalConfig, projectConfig, false);
  if (withOptions instanceof Promise) withOptions = await withOptions;
  attach(environment, () =>
    describeFile(path, withOptions, projectConfig, docblockOptions(jest, path).minutest),
  );
  const circus = unmocked(
    () => jest.fromConfig("jest-circus/runner") as typeof runner | { default: typeof runner },
  );
  // Jest 29 exports the function itself.
  const runCircus = typeof circus === "function" ? circus : circus.default;
  // An await would add this function to the stacks of old tests' failures.
  return FileContext.run(
    environment,
    runCircus.bind(undefined, globalConfig, projectConfig, environment, runtime, path, ...rest),
  ).finally(() => releaseAsyncContext(environment.global));
}

/** Jest hands a file's own options to its environment, but not to the runner. */
function docblockOptions(jest: ProjectJest, path: string): Record<string, unknown> {
  const source = readFileSync(path, "utf8");
  if (!source.includes("@jest-environment-options")) return {};
  const docblock = jest.fromRunner("jest-docblock") as typeof import("jest-docblock");
  const options = docblock.parse(docblock.extract(source))["jest-environment-options"];
  return typeof options === "string" ? (JSON.parse(options) as Record<string, unknown>) : {};
}

export = runner;
