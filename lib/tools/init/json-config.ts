import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { sendTypeScript } from "../../jest/setup/config/send-typescript";
import {
  isOurs,
  isProjectsOwn,
  presetModuleOf,
  presetOf,
  rootDirOf,
  SETTINGS,
  type JestConfig,
  type Setting,
} from "../../jest/setup/config/settings";
import { isRecord } from "../../util/options";
import { parseJson, setInJson } from "./json-text";
import { read, type FileEdit } from "./project";
import { wrapExport } from "./script-config";
import { OUR_TRANSFORMER } from "./typescript";

const WRAPPED_PRESET = "./jest-preset.minutest.cjs";
const EXTRACTOR = "minutest-jest/dependencies";
const RUNTIME = SETTINGS.find(({ name }) => name === "runtime") as Setting;

/** Gives a JSON config, or a package.json, the settings that `withMinutest` would add. */
export function addSettings(before: string, file: string, typescript: boolean): FileEdit[] {
  const edits: FileEdit[] = [];
  let after = before;

  const addTo = (config: unknown, keys: readonly (string | number)[]): void => {
    if (!isRecord(config)) return;
    let lastAdded: string | undefined;
    const set = (name: string, value: string): void => {
      after = setInJson(after, [...keys, name], value, lastAdded);
      if (!(name in config)) lastAdded = name;
    };
    const rootDir = rootDirOf(config, path.dirname(file));
    const preset = presetOf(config, rootDir);
    const presetModule = presetModuleOf(config, rootDir);
    const { dependencyExtractor: extractor, runtime } = { ...preset, ...config };
    // A preset of ours is loaded early enough to pick the tests of --onlyChanged. Otherwise, our extractor is.
    const needsExtractor = !isOurs(RUNTIME, preset.runtime) && extractor !== EXTRACTOR;
    const hasPresetsProjects =
      presetModule !== undefined && Array.isArray(preset.projects) && !config.projects;
    if (hasPresetsProjects || (needsExtractor && extractor !== undefined)) {
      const wrapper = path.relative(".", path.join(rootDir, WRAPPED_PRESET));
      const old = config.preset === WRAPPED_PRESET ? read(wrapper) : undefined;
      const wrapped = wrapExport(
        old ?? presetThatLoads(presetModule),
        wrapper,
        typescript && hasPresetsProjects,
      );
      edits.push({ file: wrapper, before: old, after: wrapped });
      set("preset", WRAPPED_PRESET);
      if (hasPresetsProjects) return;
    }
    for (const setting of SETTINGS) {
      const value = config[setting.name] ?? preset[setting.name];
      if (!isOurs(setting, value) && !isProjectsOwn(setting, value)) set(setting.name, setting.entry);
    }
    if (needsExtractor && extractor === undefined && !isProjectsOwn(RUNTIME, runtime))
      set("dependencyExtractor", EXTRACTOR);
    if (typescript) after = setTransforms(after, keys, config, sendTypeScript(config, preset, rootDir, {}));
    if (Array.isArray(config.projects))
      config.projects.forEach((project, index) => addTo(project, [...keys, "projects", index]));
  };

  if (path.basename(file) === "package.json") addTo(parseJson(before).jest, ["jest"]);
  else addTo(parseJson(before), []);
  return [...edits, { file, before, after }];
}

/** JSON cannot add to a preset's projects, or to a `dependencyExtractor`, so a small preset of the project's own does. */
function presetThatLoads(presetModule: string | undefined): string {
  return `// This adds the settings of minutest-jest that a config in JSON cannot hold.
module.exports = ${presetModule ? `require(${JSON.stringify(presetModule)})` : "{}"};
`;
}

/** The first pattern that matches a file wins, so they stand in the order that is wanted. */
function setTransforms(
  text: string,
  keys: readonly (string | number)[],
  config: JestConfig,
  wanted: ReturnType<typeof sendTypeScript>,
): string {
  const written = Object(config.transform) as Record<string, unknown>;
  let previous: string | undefined;
  for (const [pattern, entry] of Object.entries(wanted)) {
    const portable = entry[0] === OUR_TRANSFORMER ? ["minutest-jest/typescript", entry[1]] : entry;
    if (!isDeepStrictEqual(written[pattern], entry))
      text = setInJson(text, [...keys, "transform", pattern], portable, previous);
    previous = pattern;
  }
  return text;
}
