import { existsSync } from "node:fs";
import path from "node:path";
import { requireIn, tryResolve } from "../../host/project-jest";
import { readSource } from "../../migrate/command/source-file";

export interface Manifest {
  readonly type?: unknown;
  readonly jest?: unknown;
  readonly scripts?: { readonly test?: unknown };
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
  const text = read("package.json");
  try {
    return Object(JSON.parse(text.trim())) as Manifest;
  } catch (error) {
    throw new Error(`package.json is not valid JSON. Correct it first: ${(error as Error).message}`, {
      cause: error,
    });
  }
}

export function installedVersion(name: string): string | undefined {
  const from = requireIn(process.cwd());
  const manifest = tryResolve(from, `${name}/package.json`);
  return manifest && (from(manifest) as { version: string }).version;
}

export function checkPackages(): void {
  const jest = installedVersion("jest");
  if (!jest) throw new Error("Jest is not installed here. Install it: npm install --save-dev jest");
  if (!/^(29\.7|30)\./.test(jest))
    throw new Error(`Jest ${jest} is not supported. Install Jest 29.7 or 30: npm install --save-dev jest@30`);
  if (!installedVersion("minutest-jest"))
    throw new Error(
      "minutest-jest is not installed in this project. Install it with npm install --save-dev, as its README says.",
    );
}

/** The file that holds the Jest config, if there is one. */
export function findConfig(manifest: Manifest, chosen: string | undefined): string | undefined {
  if (chosen !== undefined && !existsSync(chosen))
    throw new Error(`--config names ${chosen}, which does not exist. Give a path from this folder.`);
  const script = typeof manifest.scripts?.test === "string" ? manifest.scripts.test : "";
  const inScript = /\bjest(?:\.js)?\s(?:[^&|;]*\s)?(?:--config|-c)[ =]["']?([^\s"']+)/.exec(script)?.[1];
  const named = chosen ?? (inScript && existsSync(inScript) ? inScript : manifest.jest);
  if (typeof named === "string") return path.relative(".", named);
  const found = EXTENSIONS.map((extension) => `jest.config.${extension}`).filter(existsSync);
  if (manifest.jest) found.push("package.json");
  if (found.length > 1)
    throw new Error(`There are several Jest configs: ${found.join(", ")}. Choose one with --config.`);
  return found[0];
}
