import path from "node:path";
import type { Finding } from "../../flaky/protocol";
import { isInModulePackage, readSource } from "../../migrate/command/source-file";
import { commandLine } from "../../util/package-manager";
import { shellWord } from "../../util/shell-word";
import { displayName, printable } from "../../util/terminal";
import type { FlakyOptions } from "./options";

interface Totals {
  readonly files: number;
  readonly filesDone: number;
  readonly tests: number;
  readonly trials: number;
  readonly isDone: boolean;
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

const titleOf = (titles: readonly string[]): string => printable(titles.join(" › "));

export function asJson(findings: readonly Finding[]): string {
  const entries = findings.map((finding) => ({
    file: displayName(finding.file),
    test: finding.test.join(" "),
    verdict: finding.verdict,
    others: finding.others.map((titles) => titles.join(" ")),
    changed: changesOf(finding),
    failed: finding.failed,
    of: finding.of,
  }));
  return `${JSON.stringify({ findings: entries }, undefined, 2)}\n`;
}

export function asText(findings: readonly Finding[], options: FlakyOptions, totals: Totals): string {
  const lines = findings.flatMap((finding, index) => [
    ...(finding.file === findings[index - 1]?.file ? [] : [printable(displayName(finding.file))]),
    `  ✕ ${titleOf(finding.test)}`,
    ...[...explanationOf(finding, options), `see it: ${commandFor(finding, options)}`].map(
      (line) => `    ${line}`,
    ),
    "",
  ]);
  const scope = totals.isDone
    ? `${counted(totals.tests, "test")} of ${counted(totals.files, "file")}`
    : `the ${totals.filesDone} of ${counted(totals.files, "file")} that had ended before the search stopped, and those under way`;
  const count = findings.length === 0 ? "No finding" : counted(findings.length, "finding");
  return [...lines, `${count} in ${scope}, after ${counted(totals.trials, "trial")}.\n`].join("\n");
}

function explanationOf(finding: Finding, { repeat }: FlakyOptions): string[] {
  const { verdict, others, failed, of } = finding;
  const listed = (first: string, later: string, items: readonly string[]): string[] =>
    items.map((item, index) => `${index === 0 ? first : later}: ${item}`);
  const changed = listed("which changed", "and changed", changesOf(finding).map(printable));
  const rate = `${failed} of ${counted(of, "run")}`;
  if (repeat) return [`failed ${rate} in the declared order`];
  switch (verdict) {
    case "fails-after":
      return [...listed("fails after", "and after", others.map(titleOf)), ...changed];
    case "needs":
      return [...listed("fails alone, and needs", "and needs", others.map(titleOf)), ...changed];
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

function commandFor({ file, order }: Finding, { config, seed }: FlakyOptions): string {
  const flags = [
    ...(config ? ["--config", shellWord(config)] : []),
    ...(seed === undefined ? [] : [`--seed=${seed}`]),
  ];
  return [commandLine("flaky"), shellWord(displayName(file)), "--order", order.join(), ...flags].join(" ");
}

function changesOf({ file, changed }: Finding): string[] {
  const convertible = changed.some(({ variable }) => variable) ? convertibleIn(file) : [];
  return changed.map(({ text, variable }) =>
    variable && convertible.includes(variable)
      ? `${text}. To make it a fixture: ${commandLine("migrate")} ${shellWord(displayName(file))}`
      : text,
  );
}

const convertibleByFile: Map<string, readonly string[]> = new Map();

function convertibleIn(file: string): readonly string[] {
  const variables = convertibleByFile.get(file) ?? variablesConvertedIn(file);
  convertibleByFile.set(file, variables);
  return variables;
}

function variablesConvertedIn(file: string): readonly string[] {
  try {
    const { convert } = require("../../migrate/convert") as typeof import("../../migrate/convert");
    return convert(readSource(file), file, isInModulePackage(path.dirname(file))).variables;
  } catch {
    // What the codemod cannot read, it cannot convert.
    return [];
  }
}
