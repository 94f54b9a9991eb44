import path from "node:path";
import { requireIn } from "../../../host/jest/project-jest";
import { nearestManifest } from "../../../util/paths";
import { convert, type Advice, type Conversion } from "../convert";

export interface Change extends Conversion {
  readonly file: string;
  readonly source: string;
}

/** What is used of Prettier 2 and 3. */
interface Prettier {
  getFileInfo(file: string, options: object): Promise<{ ignored: boolean }>;
  resolveConfig(file: string, options: object): Promise<object | null>;
  format(text: string, options: object): Promise<string> | string;
}

export async function changeFor(
  file: string,
  source: string,
  advice?: ReadonlyMap<number, Advice>,
): Promise<Change> {
  const conversion = convert(source, file, nearestManifest(path.dirname(file)).type === "module", advice);
  const output = conversion.output === source ? source : await formatLike(source, conversion.output, file);
  return { ...conversion, file, source, output };
}

/** Has the project's Prettier format `output`, if `source` is as that would leave it. */
async function formatLike(source: string, output: string, file: string): Promise<string> {
  try {
    const prettier = requireIn(path.dirname(file))("prettier") as Prettier;
    if ((await prettier.getFileInfo(file, { ignorePath: ".prettierignore" })).ignored) return output;
    const options = { ...(await prettier.resolveConfig(file, { editorconfig: true })), filepath: file };
    const format = async (text: string): Promise<string> => prettier.format(text, options);
    // A second pass settles the few layouts that Prettier changes again.
    return (await format(source)) === source ? await format(await format(output)) : output;
  } catch {
    // The project has no Prettier, or one that cannot read the file or its own configuration.
    return output;
  }
}
