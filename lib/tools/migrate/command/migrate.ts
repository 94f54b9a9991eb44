import path from "node:path";
import { displayName, showProgress } from "../../../util/terminal";
import { readSource, unifiedDiff, writeSource } from "../../project/source-file";
import { changeFor, type Change } from "./change";
import { removeDrafts } from "./compiler-errors";
import { findFiles } from "./find-files";
import { Report } from "./report";
import { Verifier } from "./verify";

export interface MigrateOptions {
  readonly paths: readonly string[];
  readonly write: boolean;
  readonly verify: boolean;
  readonly config: string | undefined;
}

/** Returns the exit code. */
export async function migrate({ paths, write, verify, config }: MigrateOptions): Promise<number> {
  const report = new Report(verify ? "verify" : write ? "write" : "print");
  const { files, unmatched } = await findFiles(paths, config);
  const toVerify: Change[] = [];
  for (const [index, file] of files.entries()) {
    showProgress(`${index + 1} of ${files.length}: ${displayName(file)}`);
    try {
      if (write) removeDrafts(file);
      const change = await changeFor(file, readSource(file));
      if (change.output === change.source) {
        report.unchanged(change);
      } else if (unmatched.has(file)) {
        report.unmatched(file);
      } else if (verify) {
        toVerify.push(change);
      } else {
        if (write) writeSource(file, change.output, change.source);
        else report.diff(unifiedDiff(displayName(file), change.source, change.output));
        report.converted(change);
      }
    } catch (error) {
      if (!unmatched.has(file) || paths.some((each) => path.resolve(each) === file))
        report.failed(file, causeOf(error as NodeJS.ErrnoException));
    }
  }
  if (toVerify.length > 0) await new Verifier(config, report).apply(toVerify);
  report.finish();
  return report.hasFailures ? 1 : 0;
}

function causeOf(error: NodeJS.ErrnoException): string {
  if (error.code === "ENOENT") return "there is no such file or folder";
  return error instanceof SyntaxError ? `it does not parse: ${error.message}` : error.message;
}
