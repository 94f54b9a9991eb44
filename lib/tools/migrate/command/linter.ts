import type { ESLint } from "eslint";
import path from "node:path";
import { requireIn, tryResolve } from "../../../host/jest/project-jest";
import { displayName } from "../../../util/terminal";
import { runScript } from "../../project/scripts";

export interface Complaint {
  readonly rule: string;
  readonly file: string;
  readonly line: number;
}

/** What the project's own ESLint says of some files as they are on disk. Undefined if it has none, or that cannot run. */
export async function lint(files: readonly string[], signal: AbortSignal): Promise<Complaint[] | undefined> {
  const manifest = tryResolve(requireIn(process.cwd()), "eslint/package.json");
  if (!manifest || files.length === 0) return undefined;
  const { stdout } = await runScript(
    path.join(manifest, "..", "bin", "eslint.js"),
    ["--format=json", ...files],
    signal,
  );
  // A plug-in may print lines of its own.
  const json = stdout.split("\n").findLast((line) => line.startsWith('[{"filePath"'));
  return json === undefined
    ? undefined
    : (JSON.parse(json) as ESLint.LintResult[]).flatMap(({ filePath, messages }) =>
        messages.map(({ ruleId, line }) => ({ rule: ruleId ?? "(no rule)", file: filePath, line })),
      );
}

/** A line for each rule that complains more often than it did. */
export function describeNewComplaints(before: readonly Complaint[], after: readonly Complaint[]): string[] {
  const count = (all: readonly Complaint[], wanted: string, inFile?: string): number =>
    all.filter(({ rule, file }) => rule === wanted && (inFile ?? file) === file).length;
  const lines = [...new Set(after.map(({ rule }) => rule))].sort().flatMap((rule) => {
    const more = count(after, rule) - count(before, rule);
    const example = after.findLast(
      (each) => each.rule === rule && count(after, rule, each.file) > count(before, rule, each.file),
    );
    return more > 0 && example
      ? `  ${rule}: ${more} more, as at ${displayName(example.file)}:${example.line}`
      : [];
  });
  const advice =
    "Some rules misread fixture tests. docs/eslint.md in this package says which, and has a plug-in to put in their place.";
  return lines.length > 0 ? ["ESLint has new complaints:", ...lines, advice] : [];
}
