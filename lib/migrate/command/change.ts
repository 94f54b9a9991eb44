import path from "node:path";
import type { Advice, Conversion } from "../convert";
import { convertOnThread } from "./converter";
import { formatterFor } from "./prettier";
import { isInModulePackage } from "./source-file";

export interface Change extends Conversion {
  readonly file: string;
  readonly source: string;
}

export async function changeFor(
  file: string,
  source: string,
  advice?: ReadonlyMap<number, Advice>,
): Promise<Change> {
  const conversion = await convertOnThread(source, file, isInModulePackage(path.dirname(file)), advice);
  const format = conversion.output === source ? undefined : await formatterFor(file, source);
  return {
    ...conversion,
    file,
    source,
    output: format ? await format(conversion.output) : conversion.output,
  };
}
