import fs from "node:fs";
import path from "node:path";
import { requireIn, tryResolve } from "../../host/project-jest";
import { manifestsAbove } from "./source-file";

/** What is used of Prettier 2 and 3. */
interface Prettier {
  getFileInfo(file: string, options: object): Promise<{ ignored: boolean }>;
  resolveConfig(file: string, options: object): Promise<object | null>;
  format(text: string, options: object): Promise<string> | string;
}

const byDirectory: Map<string, Prettier | undefined> = new Map();

/** The project's Prettier, if `source` is as that would leave it. */
export async function formatterFor(
  file: string,
  source: string,
): Promise<((text: string) => Promise<string>) | undefined> {
  try {
    const directory = path.dirname(file);
    if (!byDirectory.has(directory)) byDirectory.set(directory, prettierFor(directory));
    const prettier = byDirectory.get(directory);
    if (!prettier || (await prettier.getFileInfo(file, { ignorePath: ".prettierignore" })).ignored)
      return undefined;
    const options = { ...(await prettier.resolveConfig(file, { editorconfig: true })), filepath: file };
    const format = async (text: string): Promise<string> => prettier.format(text, options);
    // A second pass settles the few layouts that Prettier changes again.
    return (await format(source)) === source
      ? (text): Promise<string> => format(text).then(format)
      : undefined;
  } catch {
    // A Prettier that cannot read the file or its own configuration does not pass it either.
    return undefined;
  }
}

/** Another package may have brought Prettier along, so the project has to name or configure it. */
function prettierFor(directory: string): Prettier | undefined {
  const isUsed =
    manifestsAbove(directory).some((manifest) => manifest.includes("prettier")) ||
    fs.readdirSync(".").some((name) => /^(\.prettierrc|prettier\.config\.)/.test(name));
  const from = requireIn(directory);
  return isUsed && tryResolve(from, "prettier") ? (from("prettier") as Prettier) : undefined;
}
