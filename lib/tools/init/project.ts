import { existsSync } from "node:fs";
import path from "node:path";
import { readJson } from "../../util/paths";
import { packageManager } from "../../util/terminal";
import { installedVersion } from "../project/scripts";
import { readSource } from "../project/source-file";

export interface Manifest {
  readonly type?: unknown;
  readonly jest?: unknown;
  readonly scripts?: Readonly<Record<string, unknown>>;
}

const EXTENSIONS: readonly string[] = ["js", "ts", "mjs", "mts", "cjs", "cts", "json"];

export function read(file: string): string {
  try {
    return readSource(file);
  } catch (error) {
    throw new Error(`Cannot read ${file}: ${(error as Error).message}.`, { cause: error });
  }
}

export function readManifest(): Manifest {
  if (!existsSync("package.json")) {
    // A project of a monorepo may have a config and no manifest.
    if (EXTENSIONS.some((extension) => existsSync(`jest.config.${extension}`))) return {};
    throw new Error(
      "There is no package.json here. Run this in your project's folder, or start one with npm init -y.",
    );
  }
  try {
    return readJson("package.json");
  } catch (error) {
    throw new Error(`package.json is not valid JSON. Correct it first: ${(error as Error).message}`, {
      cause: error,
    });
  }
}

export function checkPackages(): void {
  const jest = installedVersion("jest");
  const { add } = packageManager();
  if (!jest) throw new Error(`Jest is not installed here. Install it: ${add} jest`);
  if (!/^(29\.7|30)\./.test(jest))
    throw new Error(`Jest ${jest} is not supported. Install Jest 29.7 or 30: ${add} jest@30`);
  if (!installedVersion("minutest-jest"))
    throw new Error(
      `minutest-jest is not installed in this project. Install it with ${add}, as its README says.`,
    );
}

/** The file that holds the Jest config, if there is one. `chosen` is the value of a `--config`. */
export function findConfig(manifest: Manifest, chosen: string | undefined): string | undefined {
  const named = chosen ?? manifest.jest;
  if (typeof named === "string") return path.relative(".", named);
  const found = EXTENSIONS.map((extension) => `jest.config.${extension}`).filter(existsSync);
  if (manifest.jest) found.push("package.json");
  if (found.length > 1)
    throw new Error(`There are several Jest configs: ${found.join(", ")}. Choose one with --config.`);
  return found[0];
}

/** A file as it is, if it exists, and as it should be. */
export interface FileEdit {
  readonly file: string;
  readonly before: string | undefined;
  readonly after: string;
}

export interface InitPlan {
  readonly edits: readonly FileEdit[];
  /** What the user has yet to do, or should know. */
  readonly notes: readonly string[];
}
