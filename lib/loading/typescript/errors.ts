import path from "node:path";
import { projectJest } from "../../host/jest/project-jest";
import { stackWithoutFrames } from "../../util/errors";
import { slashed } from "../../util/paths";
import type { Native, NativeCompiler } from "./config/installed";
import type { IgnoredError } from "./config/options";

/** An error in the user's code, as opposed to one of the compiler's process. */
export class CompileError extends Error {
  constructor(message: string) {
    super(message);
    this.stack = stackWithoutFrames(message);
  }
}

export function withSourceLine(
  text: string,
  { sourceLines, startPosition, endPosition }: Native.Diagnostic,
): string {
  const line = sourceLines?.find((each) => each.line === startPosition?.line)?.text.trimEnd();
  if (line === undefined || !startPosition || line.length > 300) return text;
  const end = endPosition?.line === startPosition.line ? endPosition.character : line.length;
  const number = String(startPosition.line + 1);
  const indent = line.slice(0, startPosition.character).replace(/[^\t]/g, " ");
  return `${text}\n\n${number} ${line}\n${" ".repeat(number.length)} ${indent}${"~".repeat(Math.max(1, end - startPosition.character))}`;
}

/** Tells the codes that the option `ignoreCodes` hides in `file`. */
export function ignoresIn(
  file: string,
  ignored: readonly IgnoredError[],
  rootDir: string,
): (code: number) => boolean {
  const matches = (globs: readonly string[]): boolean => {
    const { globsToMatcher } = projectJest(rootDir).fromConfig("jest-util") as typeof import("jest-util");
    return globsToMatcher(globs.map((glob) => glob.replace(/^(<rootDir>|\.)\//, "")))(
      slashed(path.relative(rootDir, file)),
    );
  };
  const entries = ignored.filter(({ files }) => !files || matches(files));
  return (code) => entries.some((entry) => entry.code === undefined || entry.code === code);
}

/** For a project whose own `tsc` is older, and may accept what the tests' compiler has refused. */
export function adviceOnTypeError(
  { version, olderVersion }: NativeCompiler,
  code: number,
  file: string,
  rootDir: string,
): string | undefined {
  if (!olderVersion) return undefined;
  const glob = slashed(path.relative(rootDir, file)).replace(/[*?()[\]{}!+@]/g, "\\$&");
  return [
    `minutest-jest: The tests are checked by TypeScript ${version}, which has newer checks and libraries than your own ${olderVersion}. If your tsc accepts this code, do one of these:`,
    "- Change the code so that both accept it.",
    `- Give the transformer the option ignoreCodes: [{ code: ${code}, files: ${JSON.stringify(glob)} }], as in withMinutest(config, { typescript: { ignoreCodes: […] } }).`,
    "- Give it typeCheck: false, and leave the types to your tsc.",
  ].join("\n");
}
