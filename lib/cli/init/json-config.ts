import type { Node } from "@babel/types";
import path from "node:path";
import { isOurs, isTeamsOwn, SETTINGS } from "../../setup/config/settings";
import { presetOf, rootDirOf } from "../../setup/config/team-preset";
import { JsonText } from "./json-text";

/** A JSON config, or a package.json, with the settings that `withMinutest` would add. */
export function addSettings(text: string, file: string): string {
  const json = new JsonText(text);
  const addTo = (node: Node | null | undefined): void => {
    if (node?.type !== "ObjectExpression") return;
    const config = { preset: json.stringAt(node, "preset"), rootDir: json.stringAt(node, "rootDir") };
    const preset = presetOf(config, rootDirOf(config, path.dirname(file)));
    const added: string[] = [];
    for (const setting of SETTINGS) {
      const value = json.stringAt(node, setting.name) ?? preset[setting.name];
      if (isOurs(setting, value) || isTeamsOwn(setting, value)) continue;
      const written = json.at(node, setting.name);
      if (written) json.replace(written, setting.entry);
      else added.push(`"${setting.name}": "${setting.entry}"`);
    }
    json.prepend(node, added);
    const projects = json.at(node, "projects");
    if (projects?.type === "ArrayExpression") projects.elements.forEach(addTo);
  };
  addTo(path.basename(file) === "package.json" ? json.at(json.root, "jest") : json.root);
  return json.toString();
}
