import { inspect } from "node:util";
import { configFolder } from "../../../host/jest/config";
import { prepareProjectsOf } from "../../../loading/main-process";
import { readTransformerOptions, type GivenOptions } from "../../../loading/typescript/config/options";
import { setUpError } from "../../../util/errors";
import { BOOLEAN, isRecord, readOptions, type OptionRules } from "../../../util/options";
import { sendTypeScript } from "./send-typescript";
import { costOf, isProjectsOwn, presetOf, rootDirOf, SETTINGS, type JestConfig } from "./settings";

interface Options {
  /** Has TypeScript 7 check and compile the tests. Give `true`, or the options of `minutest-jest/typescript`. */
  readonly typescript?: boolean | GivenOptions;
}

const RULES: OptionRules = {
  typescript: { fits: (value) => BOOLEAN.fits(value) || isRecord(value), wanted: "true or an object" },
};

// Jest may load one config several times, and projects repeat each other.
const said: Set<string> = new Set();

function warn(message: string): void {
  if (!said.has(message)) process.stderr.write(`minutest-jest: ${message}\n`);
  said.add(message);
}

/**
 * Adds our `testRunner`, `runner` and `runtime` to a Jest config, or to a promise or a function of one.
 * The config's preset and transforms stay as they are.
 * @example
 * const config = withMinutest({ preset: "ts-jest" }, { typescript: true });
 */
export function withMinutest<Config extends object>(config: Config, options: Options = {}): Config {
  const typescript = readTypeScriptOption(options);
  const directory = configFolder(withMinutest);
  const apply = (given: unknown): unknown => {
    if (typeof given === "function")
      return (...args: unknown[]): unknown => apply(Reflect.apply(given, undefined, args));
    if (!isRecord(given)) {
      throw setUpError(
        `withMinutest() got ${inspect(given, { depth: 0 })}. Pass it your Jest config: an object, or a promise or function of one.`,
      );
    }
    if (typeof given.then === "function") return Promise.resolve(given).then(apply);
    return withSettings(given, directory, typescript);
  };
  prepareProjectsOf(require.resolve("../../../runtime"));
  return apply(config) as Config;
}

function readTypeScriptOption(options: unknown): GivenOptions | undefined {
  const refuse = (): never => {
    throw setUpError(
      `The second argument of withMinutest() is ${inspect(options)}. ` +
        "Make it { typescript: true }, or put the transformer's options in place of true.",
    );
  };
  const { typescript = false } = readOptions<Options>(isRecord(options) ? options : refuse(), RULES, {
    unknown: refuse,
    invalid: refuse,
  });
  if (typeof typescript === "boolean") return typescript ? {} : undefined;
  readTransformerOptions(typescript);
  return typescript;
}

function withSettings(
  config: JestConfig,
  directory: string,
  typescript: GivenOptions | undefined,
): JestConfig {
  const rootDir = rootDirOf(config, directory);
  const preset = presetOf(config, rootDir);
  const result = { ...config };
  for (const setting of SETTINGS) {
    const value = config[setting.name] ?? preset[setting.name];
    if (isProjectsOwn(setting, value)) warn(costOf(setting, value));
    else result[setting.name] = setting.file;
  }
  if (typescript) result.transform = sendTypeScript(config, preset, rootDir, typescript);
  const projects = config.projects ?? preset.projects;
  if (Array.isArray(projects)) {
    result.projects = projects.map((project: unknown) =>
      isRecord(project) ? withSettings(project, directory, typescript) : project,
    );
  }
  return result;
}
