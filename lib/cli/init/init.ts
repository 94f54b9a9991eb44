import fs from "node:fs";
import { JestProcess } from "../../migrate/command/jest-process";
import { writeSource } from "../../migrate/command/source-file";
import { unifiedDiff } from "../../migrate/command/unified-diff";
import { SETTINGS } from "../../setup/config/settings";
import { addSettings } from "./json-config";
import { hasOurSettings, loadProjects, notesOn, otherChanges, type Projects } from "./loaded-config";
import { planNewConfig } from "./new-config";
import type { Edit, InitPlan } from "./plan";
import { checkPackages, findConfig, read, readManifest } from "./project";
import { wrapExport } from "./script-config";
import { checksTypesWithTsJest, checkTypeScript7, OFFER, usesTypeScript7 } from "./typescript";

export interface Request {
  readonly dryRun: boolean;
  readonly typescript: boolean;
  readonly config: string | undefined;
}

const SIGNALS: readonly NodeJS.Signals[] = ["SIGINT", "SIGTERM", "SIGHUP"];

const say = (...lines: string[]): void => lines.forEach((line) => process.stdout.write(`${line}\n`));

/** Sets up the project in the current folder. */
export async function init({ dryRun, typescript, config }: Request): Promise<number> {
  const manifest = readManifest();
  checkPackages();
  if (typescript) checkTypeScript7();
  const file = findConfig(manifest, config);
  const jest = new JestProcess(file);
  try {
    const before = await loadProjects(jest).catch((error: Error) => {
      throw new Error(
        `Jest cannot load its config as it is, so nothing was changed. Correct this first:\n\n${error.message}`,
      );
    });
    const { edits, notes } = file
      ? planChange(file, before, typescript)
      : planNewConfig(manifest, (await jest.run(["--listTests"])).stdout.trim() !== "", typescript);
    if (edits.length === 0) {
      say(`${file} is set up already.`, ...notesOn(before), ...offerFor(before));
      return 0;
    }
    for (const edit of edits) say(unifiedDiff(edit.file, edit.before ?? "", edit.after));
    if (dryRun) {
      say(...notes, "Nothing was written. To apply this, leave out --dry-run.");
      return 0;
    }
    const after = await applyIf(edits, jest, async () => {
      const loaded = await loadProjects(jest);
      const changed = file ? otherChanges(before, loaded, typescript) : [];
      if (changed.length > 0) throw new Error(`It would also change ${changed.join(", ")}.`);
      return loaded;
    }).catch((error: Error) => {
      throw new Error(
        `The change did not work, so all is as it was.\n\n${error.message}\n\n${byHand(file, typescript)}`,
      );
    });
    const command = `npx jest --ci${file && config ? ` --config ${file}` : ""}`;
    say(
      ...notes,
      ...notesOn(after),
      `Jest has loaded the new config. Now run your tests: ${command}`,
      ...offerFor(after),
    );
    return 0;
  } finally {
    jest.stop();
  }
}

function offerFor(projects: Projects): string[] {
  return projects.some(checksTypesWithTsJest) ? [OFFER] : [];
}

function planChange(file: string, projects: Projects, wantsTypeScript: boolean): InitPlan {
  const typescript = wantsTypeScript && !projects.every(usesTypeScript7);
  if (projects.every(hasOurSettings) && !typescript) return { edits: [], notes: [] };
  const before = read(file);
  const notes: string[] = [];
  try {
    const after = file.endsWith(".json")
      ? addSettings(before, file, { typescript, warn: (note) => notes.push(note) })
      : wrapExport(before, file, typescript);
    return { edits: after === before ? [] : [{ file, before, after }], notes };
  } catch (error) {
    throw new Error(
      `${file} was left as it is: ${(error as Error).message}.\n\n${byHand(file, typescript)}`,
      {
        cause: error,
      },
    );
  }
}

/** Keeps the edits only if `check` passes with them. */
async function applyIf<T>(edits: readonly Edit[], jest: JestProcess, check: () => Promise<T>): Promise<T> {
  const written: Edit[] = [];
  const restore = (): void => {
    for (const { file, before } of written.splice(0))
      if (before === undefined) fs.rmSync(file);
      else writeSource(file, before);
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    restore();
    jest.stop();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, interrupt);
  try {
    for (const edit of edits) {
      if (edit.before === undefined) fs.writeFileSync(edit.file, edit.after, { flag: "wx" });
      else writeSource(edit.file, edit.after);
      written.push(edit);
    }
    return await check();
  } catch (error) {
    restore();
    throw error;
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}

function byHand(file: string | undefined, typescript: boolean): string {
  if (typescript)
    return 'To do it by hand, export withMinutest(config, { typescript: true }) from a JavaScript config. It comes from "minutest-jest/config".';
  if (!file) return 'To do it by hand, write a Jest config with preset: "minutest-jest".';
  const settings = SETTINGS.map(({ name, entry }) => `  "${name}": "${entry}"`).join(",\n");
  return `To do it by hand, add these to the config in ${file}:\n${settings}`;
}
