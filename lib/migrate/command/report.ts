import path from "node:path";
import type { Change } from "./change";
import { manifestsAbove } from "./source-file";

const ESLINT_ADVICE: string =
  'eslint-plugin-jest cannot see fixture tests. After its config, add: ...require("minutest-jest/eslint").configs.recommended';

export function displayName(file: string): string {
  return path.relative(process.cwd(), file).split(path.sep).join("/");
}

/** What the command tells the user. `git apply` and `patch` pass over the lines after the diff. */
export class Report {
  readonly #notes: string[] = [];
  readonly #counts: Record<"whole" | "inPart" | "leftAlone" | "failed" | "irrelevant", number> = {
    whole: 0,
    inPart: 0,
    leftAlone: 0,
    failed: 0,
    irrelevant: 0,
  };

  get hasFailures(): boolean {
    return this.#counts.failed > 0;
  }

  /** Replaces the last progress line, on a terminal only. */
  progress(text: string): void {
    const { stderr } = process;
    if (stderr.isTTY) stderr.write(`\r\x1b[K${printable(text).slice(0, (stderr.columns || 80) - 1)}`);
  }

  diff(patch: string): void {
    this.progress("");
    process.stdout.write(patch);
  }

  converted(change: Change): void {
    this.#counts[this.#explain(change) ? "inPart" : "whole"]++;
  }

  unchanged(change: Change): void {
    this.#counts[this.#explain(change) ? "leftAlone" : "irrelevant"]++;
  }

  failed(file: string, cause: string): void {
    this.#counts.failed++;
    this.#notes.push(`${displayName(file)}: failed: ${cause}`);
  }

  finish(isDryRun: boolean): void {
    const { whole, inPart, leftAlone, failed, irrelevant } = this.#counts;
    const converted = whole + inPart;
    const hasJestPlugin = manifestsAbove(process.cwd()).some((manifest) =>
      manifest.includes('"eslint-plugin-jest"'),
    );
    const lines = [
      ...this.#notes.map(printable),
      ...(isDryRun && converted > 0
        ? ["Nothing was written. To apply this diff, add --write --verify."]
        : []),
      ...(irrelevant > 0
        ? [`${irrelevant} ${irrelevant === 1 ? "file has" : "files have"} nothing to convert.`]
        : []),
      ...(converted > 0 && hasJestPlugin ? [ESLINT_ADVICE] : []),
      ...(converted > 0 ? [`Files converted whole: ${whole}. In part: ${inPart}.`] : []),
      `${converted} converted, ${leftAlone} left alone, ${failed} failed`,
    ];
    this.progress("");
    process.stdout.write(`${lines.join("\n")}\n`);
  }

  /** Returns whether anything in the file was left as it was. */
  #explain({ file, leftAlone, stayed }: Change): boolean {
    for (const { line, reason } of leftAlone)
      this.#notes.push(`${displayName(file)}:${line}: left alone: ${reason}`);
    for (const { line, reason } of stayed)
      this.#notes.push(`${displayName(file)}:${line}: stays a let: ${reason}`);
    return leftAlone.length + stayed.length > 0;
  }
}

/** File names and titles are the user's text, and must not steer the terminal. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => JSON.stringify(character).slice(1, -1));
}
