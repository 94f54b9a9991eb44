import fs from "node:fs";
import path from "node:path";
import { globSync } from "tinyglobby";
import { askJest } from "../../project/scripts";

const SOURCE_FILE = /(?<!\.d)\.[cm]?[jt]sx?$/;

export interface Found {
  readonly files: readonly string[];
  /** Those that exist and are not Jest's test files. */
  readonly unmatched: ReadonlySet<string>;
}

/** Without paths, the project's test files as Jest lists them. A folder stands for the source files in it. */
export async function findFiles(paths: readonly string[], config: string | undefined): Promise<Found> {
  const tests = new Set(
    (await listTests(config)).filter((file) => !path.basename(file).startsWith(".minutest-")),
  );
  if (paths.length === 0) return { files: [...tests], unmatched: new Set() };
  const files = [...new Set(paths.flatMap((each) => expand(path.resolve(each))))];
  return { files, unmatched: new Set(files.filter((file) => !tests.has(file) && fs.existsSync(file))) };
}

async function listTests(config: string | undefined): Promise<string[]> {
  const { succeeded, stdout, stderr } = await askJest(config, ["--listTests", "--json"]);
  // A configuration may print lines of its own.
  const list = stdout.match(/\[(?:"(?:\\.|[^"\\\n])*",?)*\]$/gm)?.at(-1);
  if (!succeeded || !list)
    throw new Error(`Jest could not list the test files. Mend that first.\n\n${stderr}`);
  return (JSON.parse(list) as string[]).filter((file) => SOURCE_FILE.test(file)).sort();
}

function expand(target: string): string[] {
  // What does not exist is reported when it is read.
  if (!fs.existsSync(target)) return [target];
  const cwd = fs.realpathSync.native(target);
  if (!fs.statSync(cwd).isDirectory()) return [cwd];
  const found = globSync("**", { cwd, absolute: true, ignore: "**/node_modules" });
  return found
    .filter((file) => SOURCE_FILE.test(file))
    .map((file) => fs.realpathSync.native(file))
    .sort();
}
