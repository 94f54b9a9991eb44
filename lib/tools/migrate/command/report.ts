import { displayName, printable, showProgress } from "../../../util/terminal";
import type { Change } from "./change";

/** How far the command was asked to go. */
export type Mode = "print" | "write" | "verify";

const NOTHING_RUN =
  "Nothing was run, and a converted test can differ in ways that only a run shows. " +
  "Run your tests, or undo this and leave out --no-verify to have each file checked.";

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

  /** The files that have been written, or have failed. */
  readonly #settled: Set<string> = new Set();

  constructor(private readonly mode: Mode) {}

  get hasFailures(): boolean {
    return this.#counts.failed > 0;
  }

  has(file: string): boolean {
    return this.#settled.has(file);
  }

  diff(patch: string): void {
    showProgress("");
    process.stdout.write(patch);
  }

  converted(change: Change): void {
    this.#settled.add(change.file);
    this.#counts[this.#explain(change) ? "inPart" : "whole"]++;
    const settles = (text: string): number[] =>
      text.split("\n").flatMap((line, index) => (/\btestInfo\d*\.settle\(\)/.test(line) ? [index + 1] : []));
    const lines = settles(change.output);
    if (this.mode !== "print" && lines.length > settles(change.source).length)
      this.note(
        `${displayName(change.file)}:${lines.join(",")}: added t.settle(), as testInfo.settle(), to let promises that the set-up does not await settle before the test`,
      );
  }

  typesUnchecked(file: string, cause: string): void {
    this.note(`${displayName(file)}: its types were not checked, because ${cause}`);
  }

  unmatched(file: string): void {
    this.#counts.leftAlone++;
    this.note(`${displayName(file)}: left alone: Jest would not run it`);
  }

  note(text: string): void {
    if (!this.#notes.includes(text)) this.#notes.push(text);
  }

  unchanged(change: Change): void {
    this.#counts[this.#explain(change) ? "leftAlone" : "irrelevant"]++;
  }

  failed(file: string, cause: string): void {
    this.#settled.add(file);
    this.#counts.failed++;
    this.#notes.push(`${displayName(file)}: failed: ${cause}`);
  }

  finish(): void {
    const { whole, inPart, leftAlone, failed, irrelevant } = this.#counts;
    const converted = whole + inPart;
    const lines = [
      ...this.#notes.map(printable),
      ...(this.mode === "print" && converted > 0
        ? ["Nothing was written. To apply this diff, add --write."]
        : []),
      ...(irrelevant > 0
        ? [`${irrelevant} ${irrelevant === 1 ? "file has" : "files have"} nothing to convert.`]
        : []),
      ...(this.mode === "write" && converted > 0 ? [NOTHING_RUN] : []),
      ...(converted > 0 ? [`Files converted whole: ${whole}. In part: ${inPart}.`] : []),
      `${converted} converted, ${leftAlone} left alone, ${failed} failed`,
    ];
    showProgress("");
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
