import fs from "node:fs";
import path from "node:path";
import type { JestProcess } from "./jest-process";

const SOURCE_FILE: RegExp = /(?<!\.d)\.[cm]?[jt]sx?$/;

export interface Found {
  readonly files: readonly string[];
  /** Those that exist and are not Jest's test files. */
  readonly unmatched: ReadonlySet<string>;
}

/** Without paths, the project's test files as Jest lists them. A folder stands for the source files in it. */
export async function findFiles(paths: readonly string[], jest: JestProcess): Promise<Found> {
  const tests = new Set(
    (await listTests(jest)).filter((file) => !path.basename(file).startsWith(".minutest-")),
  );
  if (paths.length === 0) return { files: [...tests], unmatched: new Set() };
  const files = [...new Set(paths.flatMap((each) => expand(path.resolve(each))))];
  return { files, unmatched: new Set(files.filter((file) => !tests.has(file) && fs.existsSync(file))) };
}

async function listTests(jest: JestProcess): Promise<string[]> {
  const { succeeded, stdout, stderr } = await jest.run(["--listTests", "--json"]);
  // A configuration may print lines of its own.
  const list = stdout.match(/\[(?:"(?:\\.|[^"\\\n])*",?)*\]$/gm)?.at(-1);
  if (!succeeded || !list)
    throw new Error(`Jest could not list the test files. Mend that first.\n\n${stderr}`);
  return (JSON.parse(list) as string[]).filter((file) => SOURCE_FILE.test(file)).sort();
}

function expand(target: string): string[] {
  let entries: fs.Dirent[];
  try {
    target = fs.realpathSync.native(target);
    entries = fs.readdirSync(target, { withFileTypes: true });
  } catch {
    // A file, or something that will be reported when it is read.
    return [target];
  }
  return entries.flatMap((entry) => {
    if (entry.name === "node_modules" || entry.name.startsWith(".")) return [];
    const child = path.join(target, entry.name);
    return entry.isDirectory() || SOURCE_FILE.test(entry.name) ? expand(child) : [];
  });
}
