import type { Config } from "@jest/types";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { isInstalled } from "../../util/paths";
import { callersOf, type Verb } from "../../util/stack";
import { projectJest } from "./project-jest";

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

/** The timings reporter writes this into its own options, which Jest sends to each worker with the global config. */
export const TIMINGS_FOLDER = "minutestTimingsFolder";

/** Undefined unless that reporter is on. */
export function timingsFolderOf({ reporters }: Config.GlobalConfig): string | undefined {
  const folders = reporters?.map(([, options]) => options?.[TIMINGS_FOLDER]);
  return folders?.find((folder) => typeof folder === "string");
}

const MOST_FRAMES = 100;
const JESTS_CONFIG_LOADER = /[/\\]node_modules[/\\]jest-(config|util)[/\\]/;

/**
 * The folder of the config file that is being loaded. That file may call `called` through helpers in other folders,
 * so it is the last of the project's files on the stack before Jest's own.
 */
export function configFolder(called: Verb): string {
  const files = callersOf(called, MOST_FRAMES)
    .map((frame) => frame.getFileName() ?? "")
    .map((name) => (name.startsWith("file:") ? fileURLToPath(name) : name))
    .filter((file) => path.isAbsolute(file) && !path.basename(file).startsWith(".pnp."));
  const loader = files.findIndex((file) => JESTS_CONFIG_LOADER.test(file));
  const config = files.slice(0, loader < 0 ? undefined : loader).findLast((file) => !isInstalled(file));
  return config ? path.dirname(config) : process.cwd();
}
