import fs from "node:fs";
import { SETTINGS, type JestConfig } from "../../jest/setup/config/settings";
import { STOP_SIGNALS } from "../../util/processes";
import { packageManager, shellWord } from "../../util/terminal";
import { holds } from "../../util/user-files";
import { askJest } from "../project/scripts";
import { unifiedDiff, writeSource } from "../project/source-file";
import { addSettings } from "./json-config";
import { hasOurSettings, isSetUp, loadProjects, notesOn, otherChanges, type Projects } from "./loaded-config";
import { planNewConfig } from "./new-config";
import {
  checkPackages,
  findConfig,
  read,
  readManifest,
  type FileEdit,
  type InitPlan,
  type Manifest,
} from "./project";
import { wrapExport } from "./script-config";
import { hasOtherTestScript, jestCallsOf, type JestCall } from "./test-script";
import { checksTypesWithTsJest, checkTypeScript7, typeScript7Offer, usesTypeScript7 } from "./typescript";

export interface InitOptions {
  readonly dryRun: boolean;
  readonly typescript: boolean;
  readonly config: string | undefined;
}

interface SetUpResult {
  /** As Jest loads them now. */
  readonly projects: Projects;
  readonly hasWritten: boolean;
}

const OTHER_SCRIPT =
  "Your test script does not call Jest in this folder by its name, so it may read another config. If it does, run this again with --config and that file.";

const say = (...lines: string[]): void => lines.forEach((line) => process.stdout.write(`${line}\n`));

/** Sets up the project in the current folder: the config that was chosen, or each one that its test script uses. */
export async function init(request: InitOptions): Promise<number> {
  const manifest = readManifest();
  checkPackages();
  if (request.typescript) checkTypeScript7();
  const inScript = request.config === undefined ? jestCallsOf(manifest) : [];
  const calls = inScript.length > 0 ? inScript : [{ config: request.config, flags: [] }];
  for (const { config } of calls) checkExists(config, inScript.length > 0);

  const projects: JestConfig[] = [];
  let hasWritten = false;
  for (const call of new Map(calls.map((each) => [JSON.stringify(each), each])).values()) {
    const outcome = await setUp(manifest, call, request);
    projects.push(...outcome.projects);
    hasWritten ||= outcome.hasWritten;
  }
  if (projects.length === 0) return 0;

  const { name, exec } = packageManager();
  const flag = request.config === undefined ? "" : ` --config ${shellWord(request.config)}`;
  const command = inScript.length > 0 ? `${name} test` : `${exec} jest --ci${flag}`;
  say(...notesOn(projects));
  if (request.config === undefined && hasOtherTestScript(manifest)) say(OTHER_SCRIPT);
  if (!projects.every(isSetUp))
    say(`Projects set up: ${projects.filter(isSetUp).length} of ${projects.length}.`);
  else if (hasWritten) say(`Jest has loaded the new config. Now run your tests: ${command}`);
  if (projects.some(checksTypesWithTsJest)) say(typeScript7Offer());
  return projects.some(isSetUp) ? 0 : 1;
}

function checkExists(config: string | undefined, isInScript: boolean): void {
  if (config === undefined || fs.existsSync(config)) return;
  throw new Error(
    isInScript
      ? `Your test script gives Jest the config ${config}, which is not a file here. Name the file to set up with --config.`
      : `--config names ${config}, which does not exist. Give a path from this folder.`,
  );
}

/** Sets up one config. After a dry run that found something to change, the outcome has no projects. */
async function setUp(
  manifest: Manifest,
  { config, flags }: JestCall,
  { dryRun, typescript }: InitOptions,
): Promise<SetUpResult> {
  const file = findConfig(manifest, config);
  const before = await loadProjects(file, flags).catch((error: Error) => {
    throw new Error(
      `Jest cannot load its config as it is, so nothing was changed. Correct this first:\n\n${error.message}`,
    );
  });
  const { edits, notes } = file
    ? planChange(file, before, typescript)
    : planNewConfig(
        manifest,
        (await askJest(file, ["--listTests", ...flags])).stdout.trim() !== "",
        typescript,
      );
  if (edits.length === 0) {
    if (before.every(isSetUp)) say(`${file} is set up already.`);
    return { projects: before, hasWritten: false };
  }
  for (const edit of edits) say(unifiedDiff(edit.file, edit.before ?? "", edit.after));
  if (dryRun) {
    say(...notes, "Nothing was written. To apply this, leave out --dry-run.");
    return { projects: [], hasWritten: false };
  }
  const after = await applyIf(edits, async () => {
    const loaded = await loadProjects(file, flags);
    const changed = file ? otherChanges(before, loaded, typescript) : [];
    if (changed.length > 0) throw new Error(`It would also change ${changed.join(", ")}.`);
    return loaded;
  }).catch((error: Error) => {
    throw new Error(`${error.message}\n\n${byHand(file, typescript)}`);
  });
  say(...notes);
  return { projects: after, hasWritten: true };
}

function planChange(file: string, projects: Projects, wantsTypeScript: boolean): InitPlan {
  const typescript = wantsTypeScript && !projects.every(usesTypeScript7);
  // Jest does not show whether a config in JSON has a preset of ours, or needs our extractor.
  if (projects.every(hasOurSettings) && !typescript && !file.endsWith(".json"))
    return { edits: [], notes: [] };
  const before = read(file);
  try {
    const edits = file.endsWith(".json")
      ? addSettings(before, file, typescript)
      : [{ file, before, after: wrapExport(before, file, typescript) }];
    return { edits: edits.filter((edit) => edit.after !== edit.before), notes: [] };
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
async function applyIf<T>(edits: readonly FileEdit[], check: () => Promise<T>): Promise<T> {
  const written: FileEdit[] = [];
  // What someone has saved meanwhile stays.
  const restore = (): string[] =>
    written.splice(0).flatMap(({ file, before, after }) => {
      try {
        if (before !== undefined) writeSource(file, before, after);
        else if (holds(file, after)) fs.rmSync(file);
        else throw new Error("it was edited meanwhile");
        return [];
      } catch (error) {
        return `${file} still has the change, because ${(error as Error).message}.`;
      }
    });
  const interrupt = (signal: NodeJS.Signals): void => {
    say(...restore());
    process.kill(process.pid, signal);
  };
  for (const signal of STOP_SIGNALS) process.once(signal, interrupt);
  try {
    for (const edit of edits) {
      try {
        writeSource(edit.file, edit.after, edit.before);
      } catch (error) {
        throw new Error(`${edit.file}: ${(error as Error).message}.`, { cause: error });
      }
      written.push(edit);
    }
    return await check();
  } catch (error) {
    const left = restore();
    const outcome = left.length > 0 ? `. ${left.join(" ")}` : ", so all is as it was.";
    throw new Error(`The change did not work${outcome}\n\n${(error as Error).message}`, { cause: error });
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, interrupt);
  }
}

function byHand(file: string | undefined, typescript: boolean): string {
  if (typescript)
    return 'To do it by hand, export withMinutest(config, { typescript: true }) from a JavaScript config. It comes from "minutest-jest/config".';
  if (!file) return 'To do it by hand, write a Jest config with preset: "minutest-jest".';
  const settings = SETTINGS.map(({ name, entry }) => `  "${name}": "${entry}"`).join(",\n");
  return `To do it by hand, add these to the config in ${file}:\n${settings}`;
}
