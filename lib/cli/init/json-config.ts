import type { Node } from "@babel/types";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { sendTypeScript } from "../../setup/config/send-typescript";
import { isOurs, isTeamsOwn, SETTINGS, type JestConfig, type Setting } from "../../setup/config/settings";
import { presetModuleOf, presetOf, rootDirOf } from "../../setup/config/team-preset";
import { JsonText } from "./json-text";
import type { Edit } from "./plan";
import { read } from "./project";
import { wrapExport } from "./script-config";
import { OUR_TRANSFORMER } from "./typescript";

const WRAPPED_PRESET = "./jest-preset.minutest.cjs";
const EXTRACTOR = "minutest-jest/dependencies";
const RUNTIME = SETTINGS.find(({ name }) => name === "runtime") as Setting;

/** Gives a JSON config, or a package.json, the settings that `withMinutest` would add. */
export function addSettings(text: string, file: string, typescript: boolean): Edit[] {
  const json = new JsonText(text);
  const edits: Edit[] = [];
  const addTo = (node: Node | null | undefined): void => {
    if (node?.type !== "ObjectExpression") return;
    const config = { preset: json.stringAt(node, "preset"), rootDir: json.stringAt(node, "rootDir") };
    const rootDir = rootDirOf(config, path.dirname(file));
    const preset = presetOf(config, rootDir);
    const presetModule = presetModuleOf(config, rootDir);
    const added: string[] = [];
    const extractor = json.stringAt(node, "dependencyExtractor") ?? preset.dependencyExtractor;
    // A preset of ours is loaded early enough to pick the tests of --onlyChanged. Otherwise, our extractor is.
    const needsExtractor = !isOurs(RUNTIME, preset.runtime) && extractor !== EXTRACTOR;
    const hasPresetsProjects = presetModule && Array.isArray(preset.projects) && !json.at(node, "projects");
    if (hasPresetsProjects || (needsExtractor && extractor !== undefined)) {
      const wrapped = path.relative(".", path.join(rootDir, WRAPPED_PRESET));
      const before = config.preset === WRAPPED_PRESET ? read(wrapped) : undefined;
      const after = wrapExport(
        before ?? presetThatLoads(presetModule),
        wrapped,
        typescript && Boolean(hasPresetsProjects),
      );
      const named = json.at(node, "preset");
      if (named) json.replace(named, WRAPPED_PRESET);
      else added.push(`"preset": "${WRAPPED_PRESET}"`);
      edits.push({ file: wrapped, before, after });
      if (hasPresetsProjects) return;
    }
    for (const setting of SETTINGS) {
      const value = json.stringAt(node, setting.name) ?? preset[setting.name];
      if (isOurs(setting, value) || isTeamsOwn(setting, value)) continue;
      const written = json.at(node, setting.name);
      if (written) json.replace(written, setting.entry);
      else added.push(`"${setting.name}": "${setting.entry}"`);
    }
    const hasOwnRuntime = isTeamsOwn(RUNTIME, json.stringAt(node, "runtime") ?? preset.runtime);
    if (needsExtractor && extractor === undefined && !hasOwnRuntime)
      added.push(`"dependencyExtractor": "${EXTRACTOR}"`);
    if (typescript)
      added.push(
        ...setTransforms(json, node, sendTypeScript(json.valueOf(node) as JestConfig, preset, rootDir, {})),
      );
    json.prepend(node, added);
    const projects = json.at(node, "projects");
    if (projects?.type === "ArrayExpression") projects.elements.forEach(addTo);
  };
  addTo(path.basename(file) === "package.json" ? json.at(json.root, "jest") : json.root);
  return [...edits, { file, before: text, after: json.toString() }];
}

/** JSON cannot add to a preset's projects, or to a `dependencyExtractor`, so a small preset of the project's own does. */
function presetThatLoads(presetModule: string | undefined): string {
  return `// This adds the settings of minutest-jest that a config in JSON cannot hold.
module.exports = ${presetModule ? `require(${JSON.stringify(presetModule)})` : "{}"};
`;
}

/** Edits the config's `transform`. If it has none, this returns the member to add. */
function setTransforms(json: JsonText, config: Node, wanted: ReturnType<typeof sendTypeScript>): string[] {
  const transform = json.at(config, "transform");
  const added: string[] = [];
  const patterns = Object.keys(wanted);
  for (const [pattern, entry] of Object.entries(wanted)) {
    const written = json.at(transform, pattern);
    if (isDeepStrictEqual(json.valueOf(written), entry)) continue;
    const portable = entry[0] === OUR_TRANSFORMER ? ["minutest-jest/typescript", entry[1]] : entry;
    if (written) json.replace(written, portable);
    else added.push(`${JSON.stringify(pattern)}: ${JSON.stringify(portable)}`);
  }
  if (transform?.type !== "ObjectExpression") return [`"transform": { ${added.join(", ")} }`];
  const ahead = patterns.slice(
    0,
    patterns.findIndex((pattern) => !json.at(transform, pattern)),
  );
  const previous = added.length > 0 ? json.at(transform, ...ahead.slice(-1)) : transform;
  if (previous && previous !== transform) json.insertAfter(previous, added);
  else json.prepend(transform, added);
  return [];
}
