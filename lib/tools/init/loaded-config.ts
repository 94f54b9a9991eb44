import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { costOf, isOurs, isProjectsOwn, SETTINGS, type JestConfig } from "../../jest/setup/config/settings";
import { commandLine } from "../../util/terminal";
import { askJest } from "../project/scripts";

/** The config of each project, as the project's own Jest has loaded it. */
export type Projects = readonly JestConfig[];

export async function loadProjects(config: string | undefined, flags: readonly string[]): Promise<Projects> {
  const { succeeded, stdout, stderr } = await askJest(config, ["--showConfig", ...flags]);
  // A config may print something of its own first.
  const json = /^{\r?\n\s+"configs"[^]*^}/m.exec(stdout)?.[0];
  if (succeeded && json) return (JSON.parse(json) as { configs: Projects }).configs;
  throw new Error(stderr.replace(/^\s+at .*\n/gm, "").trim());
}

export function hasOurSettings(project: JestConfig): boolean {
  return SETTINGS.every((setting) => isOurs(setting, project[setting.name]));
}

/** Whether nothing is left to do for it. A setting of the team's own stays. */
export function isSetUp(project: JestConfig): boolean {
  return SETTINGS.every(
    (setting) => isOurs(setting, project[setting.name]) || isProjectsOwn(setting, project[setting.name]),
  );
}

/** The names of the settings, other than ours, that differ. */
export function otherChanges(before: Projects, after: Projects, typescript: boolean): string[] {
  if (before.length !== after.length) return ["projects"];
  const expected = [
    "id",
    "dependencyExtractor",
    ...(typescript ? ["transform"] : []),
    ...SETTINGS.map(({ name }) => name),
  ];
  // Jest picks the colour of a display name from the runner's path.
  const valueOf = (project: JestConfig | undefined, key: string): unknown =>
    key === "displayName" ? (project?.[key] as { name?: string } | undefined)?.name : project?.[key];
  const changed = before.flatMap((project, index) =>
    Object.keys({ ...project, ...after[index] }).filter(
      (key) =>
        !expected.includes(key) && !isDeepStrictEqual(valueOf(project, key), valueOf(after[index], key)),
    ),
  );
  return [...new Set(changed)];
}

/** What is still missing from each project, and why. */
export function notesOn(projects: Projects): string[] {
  const notes = projects.flatMap((project) =>
    SETTINGS.filter((setting) => !isOurs(setting, project[setting.name])).map((setting) => {
      const value = project[setting.name];
      if (isProjectsOwn(setting, value)) return costOf(setting, path.relative(".", value as string));
      const folder = path.relative(".", project.rootDir as string) || ".";
      return `The project in ${folder} has a config of its own. Run ${commandLine("init")} there, or name that file with --config.`;
    }),
  );
  return [...new Set(notes)];
}
