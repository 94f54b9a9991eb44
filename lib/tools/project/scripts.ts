import { execFile } from "node:child_process";
import { stripVTControlCharacters } from "node:util";
import { requireIn, tryResolve } from "../../host/jest/project-jest";
import { foldersFrom, nearestManifest } from "../../util/paths";
import { variableMask } from "../../util/secrets";

const ESM_FLAG = "--experimental-vm-modules";

export interface Finished {
  readonly succeeded: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs the executable of one of the project's packages, such as its compiler. */
export function runScript(script: string, args: readonly string[], signal?: AbortSignal): Promise<Finished> {
  return new Promise((resolve) => {
    execFile(process.execPath, [script, ...args], { maxBuffer: Infinity, signal }, (error, stdout, stderr) =>
      resolve({ succeeded: !error, stdout, stderr: variableMask()(stderr).slice(-4000) }),
    );
  });
}

/** Asks the project's Jest something for which it runs no test, such as `--showConfig`. */
export function askJest(config: string | undefined, args: readonly string[]): Promise<Finished> {
  const script = tryResolve(requireIn(process.cwd()), "jest/bin/jest");
  if (!script) throw new Error("Jest is not installed here. Run this command in your project's folder.");
  return runScript(script, config === undefined ? args : ["--config", config, ...args]);
}

/** Node's flag for ES modules, if a script of the project's has it. */
export function projectNodeFlags(): string[] {
  const manifests = [...foldersFrom(process.cwd())].map(nearestManifest);
  return manifests.some(({ scripts }) => JSON.stringify(scripts ?? "").includes(ESM_FLAG)) ? [ESM_FLAG] : [];
}

export function installedVersion(name: string): string | undefined {
  const from = requireIn(process.cwd());
  const manifest = tryResolve(from, `${name}/package.json`);
  return manifest && (from(manifest) as { version: string }).version;
}

/** The start of an error, on one line. */
export function gist(error: string | undefined): string {
  const lines = variableMask()(stripVTControlCharacters(error ?? ""))
    .split("\n")
    .map((line) => line.trim());
  const end = lines.findIndex((line) => /^(at |>? ?\d+ \||Fixture[: ])/.test(line));
  const text = lines
    .slice(0, end < 0 ? undefined : end)
    .filter((line) => line !== "" && !line.startsWith("●"))
    .slice(0, 4)
    .join(" ");
  return text === "" ? "" : `: ${text.slice(0, 300)}`;
}
