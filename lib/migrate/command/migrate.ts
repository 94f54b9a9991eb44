import { formatPatch, structuredPatch } from "diff";
import path from "node:path";
import { convert } from "../convert";
import { findFiles } from "./find-files";
import { JestProcess } from "./jest-process";
import { displayName, Report } from "./report";
import { isInModulePackage, readSource, writeAtomically } from "./source-file";
import { Verifier, type Change } from "./verify";

export interface Request {
  readonly paths: readonly string[];
  readonly write: boolean;
  readonly verify: boolean;
  readonly config: string | undefined;
}

/** Returns the exit code. */
export async function migrate({ paths, write, verify, config }: Request): Promise<number> {
  const jest = new JestProcess(config);
  const report = new Report();
  const files = await findFiles(paths, jest);
  const toVerify: Change[] = [];
  for (const [index, file] of files.entries()) {
    report.progress(`${index + 1} of ${files.length}: ${displayName(file)}`);
    try {
      const source = readSource(file);
      const { output, leftAlone } = convert(source, file, isInModulePackage(path.dirname(file)));
      report.leftAlone(file, leftAlone);
      if (output === source) {
        report.unchanged(leftAlone.length > 0);
      } else if (verify) {
        toVerify.push({ file, source, output });
      } else {
        if (write) writeAtomically(file, output);
        else report.diff(unifiedDiff({ file, source, output }));
        report.converted();
      }
    } catch (error) {
      report.failed(file, causeOf(error as NodeJS.ErrnoException));
    }
  }
  if (toVerify.length > 0) await new Verifier(jest, report).apply(toVerify);
  report.finish(!write);
  return report.hasFailures ? 1 : 0;
}

function causeOf(error: NodeJS.ErrnoException): string {
  if (error.code === "ENOENT") return "there is no such file or folder";
  return error instanceof SyntaxError ? `it does not parse: ${error.message}` : error.message;
}

function unifiedDiff({ file, source, output }: Change): string {
  const name = displayName(file);
  const patch = structuredPatch(`a/${name}`, `b/${name}`, source, output, undefined, undefined, {
    context: 3,
  });
  return formatPatch(patch, { includeIndex: false, includeUnderline: false, includeFileHeaders: true });
}
