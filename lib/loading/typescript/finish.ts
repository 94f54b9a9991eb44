import type { TransformedSource } from "@jest/transform";
import type { Compiled } from "./compilation";
import { withKeptImports } from "./output/kept-imports";
import { mapExports, shiftFirstLine } from "./output/mappings";
import { withModuleForms } from "./output/module-forms";

const MAY_HOIST = /\.\s*(mock|unmock|deepUnmock|enableAutomock|disableAutomock)\s*\(/;
const IGNORES_FILE = /^\uFEFF?\s*(\/\*|\/\/)\s*istanbul\s+ignore\s+file(?!\w)/m;

/** Makes of the compiler's output what Jest runs. */
export function finish(
  compiled: Compiled,
  file: string,
  text: string,
  isCommonJs: boolean,
): TransformedSource {
  const { mappings, names } = JSON.parse(compiled.map) as { mappings: string; names: string[] };
  let output = {
    code: compiled.code.replace(/^#!.*/, "").replace(/\/\/# sourceMappingURL=.*\s*$/, ""),
    mappings,
  };
  if (isCommonJs) output = withKeptImports(mapExports(output), compiled.keptImports);
  // Jest counts the mark as a column when it writes an inline snapshot.
  if (text.startsWith("\uFEFF")) output = shiftFirstLine(output);
  if (MAY_HOIST.test(output.code))
    output = (require("./output/hoist") as typeof import("./output/hoist")).hoistMocks(output);
  let { code } = output;
  if (isCommonJs) code = withModuleForms(code, compiled);
  // The compiler drops a comment along with the type below it.
  if (IGNORES_FILE.test(text)) code += "\n/* istanbul ignore file */";
  // With any but an absolute path, Jest would write inline snapshots to the wrong file.
  const map = { version: 3, file, sources: [file], sourcesContent: [text], names, mappings: output.mappings };
  // Debuggers read the map from the code.
  const inlined = Buffer.from(JSON.stringify(map)).toString("base64");
  return { code: `${code}\n//# sourceMappingURL=data:application/json;base64,${inlined}`, map };
}
