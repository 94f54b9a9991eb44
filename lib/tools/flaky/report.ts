import { commandLine, displayName, printable, shellWord } from "../../util/terminal";
import { gist } from "../project/scripts";
import { DEFAULT_SEED, type FlakyOptions } from "./options";
import type { Finding } from "./search/trials";

interface Totals {
  readonly files: number;
  readonly filesDone: number;
  readonly tests: number;
  readonly trials: number;
  readonly isDone: boolean;
  readonly hasErrors: boolean;
}

const TRIES_TO_SEE_IT = 50;

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

const titleOf = (titles: readonly string[]): string => printable(titles.join(" › "));

export function asJson(findings: readonly Finding[]): string {
  const entries = findings.map((finding) => ({
    file: displayName(finding.file),
    test: finding.test.join(" "),
    verdict: finding.verdict,
    others:
      finding.verdict === "fails-after-file"
        ? earlierFilesOf(finding)
        : finding.others.map((titles) => titles.join(" ")),
    changed: finding.changed,
    seed: finding.verdict === "depends-on-seed" ? finding.failure.seed : undefined,
    failed: finding.failed,
    of: finding.of,
  }));
  return `${JSON.stringify({ findings: entries }, undefined, 2)}\n`;
}

export function asText(findings: readonly Finding[], options: FlakyOptions, totals: Totals): string {
  const lines = findings.flatMap((finding, index) => [
    ...(finding.file === findings[index - 1]?.file ? [] : [printable(displayName(finding.file))]),
    `  ✕ ${titleOf(finding.test) || `the file itself${printable(gist(finding.failure.error))}`}`,
    ...[...explanationOf(finding, options), `see it: ${commandFor(finding, options)}`].map(
      (line) => `    ${line}`,
    ),
    "",
  ]);
  const scope = totals.isDone
    ? `${counted(totals.tests, "test")} of ${counted(totals.files, "file")}`
    : `the ${totals.filesDone} of ${counted(totals.files, "file")} that had ended before the search stopped, and those under way`;
  let count = counted(findings.length, "finding");
  if (findings.length === 0)
    count = totals.isDone && !totals.hasErrors ? "No finding" : "Not all was checked. Nothing was found";
  return [...lines, `${count} in ${scope}, after ${counted(totals.trials, "trial")}.\n`].join("\n");
}

function explanationOf(finding: Finding, { repeat }: FlakyOptions): string[] {
  const { verdict, others, failed, of } = finding;
  const listed = (first: string, later: string, items: readonly string[]): string[] =>
    items.map((item, index) => `${index === 0 ? first : later}: ${item}`);
  const changed = listed("which changed", "and changed", finding.changed.map(printable));
  const rate = `${failed} of ${counted(of, "trial")}`;
  if (repeat && (verdict === "flaky" || verdict === "always-fails"))
    return [`failed ${rate} in the declared order`];
  switch (verdict) {
    case "fails-after":
      return [...listed("fails after", "and after", others.map(titleOf)), ...changed];
    case "needs":
      return [...listed("fails alone, and needs", "and needs", others.map(titleOf)), ...changed];
    case "fails-after-file":
      return [
        ...listed("fails after the file", "and after", earlierFilesOf(finding).map(printable)),
        ...changed,
      ];
    case "depends-on-seed":
      return [`depends on the seed: it fails with --seed=${finding.failure.seed}, and passes with another`];
    case "fails-when-slow":
      return [
        `passes at full speed, and failed ${rate} on a machine ${finding.failure.slowdown} times slower`,
      ];
    case "flaky":
      return [`is flaky: it failed ${rate} in one order`];
    case "fails-once-run":
      return [
        "passed at first and has failed since: something outside the sandbox, such as a file, was left changed",
      ];
    case "always-fails":
      return ["fails in every order, and alone"];
    case "not-reproduced":
      return [`failed ${rate}, but no cause was confirmed`];
  }
}

function earlierFilesOf({ verdict, failure }: Finding): string[] {
  return verdict === "fails-after-file" ? failure.after.map((file) => displayName(file.path)) : [];
}

function commandFor(finding: Finding, { config }: FlakyOptions): string {
  const { order, seed, slowdown } = finding.failure;
  const files = [...earlierFilesOf(finding), displayName(finding.file)];
  const words = [commandLine("flaky"), ...files.map(shellWord), "--order", order.join()];
  if (config) words.push("--config", shellWord(config));
  if (seed !== DEFAULT_SEED) words.push(`--seed=${seed}`);
  if (slowdown) words.push(`--slow ${slowdown}`);
  // What fails only at times is run until it does.
  if (["flaky", "fails-when-slow", "not-reproduced"].includes(finding.verdict))
    words.push(`--repeat ${TRIES_TO_SEE_IT}`);
  return words.join(" ");
}
