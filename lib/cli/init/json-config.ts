import type { Node } from "@babel/types";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { sendTypeScript } from "../../setup/config/send-typescript";
import { isOurs, isTeamsOwn, SETTINGS, type JestConfig } from "../../setup/config/settings";
import { presetOf, rootDirOf } from "../../setup/config/team-preset";
import { JsonText } from "./json-text";
import type { Wishes } from "./plan";
import { OUR_TRANSFORMER } from "./typescript";

/** A JSON config, or a package.json, with the settings that `withMinutest` would add. */
export function addSettings(text: string, file: string, { typescript, warn }: Wishes): string {
  const json = new JsonText(text);
  const addTo = (node: Node | null | undefined): void => {
    if (node?.type !== "ObjectExpression") return;
    const config = { preset: json.stringAt(node, "preset"), rootDir: json.stringAt(node, "rootDir") };
    const rootDir = rootDirOf(config, path.dirname(file));
    const preset = presetOf(config, rootDir);
    const added: string[] = [];
    for (const setting of SETTINGS) {
      const value = json.stringAt(node, setting.name) ?? preset[setting.name];
      if (isOurs(setting, value) || isTeamsOwn(setting, value)) continue;
      const written = json.at(node, setting.name);
      if (written) json.replace(written, setting.entry);
      else added.push(`"${setting.name}": "${setting.entry}"`);
    }
    if (typescript)
      added.push(
        ...setTransforms(
          json,
          node,
          sendTypeScript(json.valueOf(node) as JestConfig, preset, rootDir, {}, warn),
        ),
      );
    json.prepend(node, added);
    const projects = json.at(node, "projects");
    if (projects?.type === "ArrayExpression") projects.elements.forEach(addTo);
  };
  addTo(path.basename(file) === "package.json" ? json.at(json.root, "jest") : json.root);
  return json.toString();
}

/** Edits the config's `transform`. If it has none, this returns the member to add. */
function setTransforms(json: JsonText, config: Node, wanted: ReturnType<typeof sendTypeScript>): string[] {
  const transform = json.at(config, "transform");
  const added: string[] = [];
  for (const [pattern, entry] of Object.entries(wanted)) {
    const written = json.at(transform, pattern);
    if (isDeepStrictEqual(json.valueOf(written), entry)) continue;
    const portable = entry[0] === OUR_TRANSFORMER ? ["minutest-jest/typescript", entry[1]] : entry;
    if (written) json.replace(written, portable);
    else added.push(`${JSON.stringify(pattern)}: ${JSON.stringify(portable)}`);
  }
  if (transform?.type !== "ObjectExpression") return [`"transform": { ${added.join(", ")} }`];
  json.prepend(transform, added);
  return [];
}
