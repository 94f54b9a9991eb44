import type { Config } from "@jest/types";
import path from "node:path";
import { projectJest } from "../project-jest";

interface Cli {
  readonly buildArgv: () => Promise<Config.Argv>;
}

export function hasOptionsFlag(): boolean {
  return process.argv.some((argument) => /^--test-?environment-?options/i.test(argument));
}

/**
 * Jest puts `--testEnvironmentOptions` in place of the config's. This has Jest read the projects again without that
 * flag. A worker does not know the command line, so it finds the config that Jest would by default.
 */
export async function readProjectsAgain(): Promise<readonly Config.ProjectConfig[]> {
  try {
    const { fromCli, fromConfig } = projectJest();
    let cli = fromCli("jest-cli") as Partial<Cli>;
    // Jest 29 does not export it.
    if (!cli.buildArgv) cli = fromCli(path.join(fromCli.resolve("jest-cli"), "..", "run.js")) as Cli;
    const argv = { ...(await (cli as Cli).buildArgv()) };
    delete argv.testEnvironmentOptions;
    delete argv["test-environment-options"];
    const { readConfigs } = fromConfig("jest-config") as typeof import("jest-config");
    return (await readConfigs(argv, argv.projects ?? [process.cwd()])).configs;
  } catch {
    return [];
  }
}
