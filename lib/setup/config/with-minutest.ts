import path from "node:path";
import { fileURLToPath } from "node:url";
import { inspect } from "node:util";
import { setUpError } from "../../host/set-up-error";
import { prepareProjectsOf } from "../../loader/main-process";
import { callersOf } from "../../model/site";
import { readTransformerOptions, type GivenOptions } from "../../typescript/config/options";
import { BOOLEAN, isRecord, readOptions, type OptionRules } from "../../util/options";
import { sendTypeScript } from "./send-typescript";
import { costOf, isTeamsOwn, SETTINGS, type JestConfig } from "./settings";
import { presetOf, rootDirOf } from "./team-preset";

interface Options {
  /** Sends TypeScript to `minutest-jest/typescript`, with these options. */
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

/** A Jest config, or a promise or function of one, with our `testRunner`, `runner` and `runtime`. */
export function withMinutest<Config extends object>(config: Config, options: Options = {}): Config {
  const typescript = readTypeScriptOption(options);
  const caller = callersOf(withMinutest, 1)[0]?.getFileName() ?? "";
  const file = caller.startsWith("file:") ? fileURLToPath(caller) : caller;
  const directory = path.isAbsolute(file) ? path.dirname(file) : process.cwd();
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
  prepareProjectsOf(require.resolve("../../runtime"));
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
    misfit: refuse,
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
    if (isTeamsOwn(setting, value)) warn(costOf(setting, value));
    else result[setting.name] = setting.file;
  }
  if (typescript) result.transform = sendTypeScript(config, preset, rootDir, typescript, warn);
  if (Array.isArray(config.projects)) {
    result.projects = config.projects.map((project: unknown) =>
      isRecord(project) ? withSettings(project, directory, typescript) : project,
    );
  }
  return result;
}
