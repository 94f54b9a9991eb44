import type { Config } from "@jest/types";
import { projectJest } from "../project-jest";

interface Cli {
  readonly buildArgv: () => Promise<Config.Argv>;
}

/**
 * Jest puts `--testEnvironmentOptions` in place of the config's. This has Jest read the projects again without that flag.
 * It gives none if the flag is not there, or if this Jest was not started from its command line.
 */
export async function projectsWithoutOptionsFlag(): Promise<readonly Config.ProjectConfig[]> {
  if (!process.argv.some((argument) => /^--test-?environment-?options/i.test(argument))) return [];
  try {
    const { fromCli, fromConfig } = projectJest();
    const argv = { ...(await (fromCli("jest-cli") as Cli).buildArgv()) };
    delete argv.testEnvironmentOptions;
    delete argv["test-environment-options"];
    const { readConfigs } = fromConfig("jest-config") as typeof import("jest-config");
    return (await readConfigs(argv, argv.projects ?? [process.cwd()])).configs;
  } catch {
    return [];
  }
}
