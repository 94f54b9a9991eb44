import path from "node:path";
import type { LeftAlone } from "../analysis/plan";

export function displayName(file: string): string {
  return path.relative(process.cwd(), file).split(path.sep).join("/");
}

/** What the command tells the user. `git apply` and `patch` pass over the lines after the diff. */
export class Report {
  readonly #notes: string[] = [];
  readonly #counts: { converted: number; leftAlone: number; failed: number; irrelevant: number } = {
    converted: 0,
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

  converted(): void {
    this.#counts.converted++;
  }

  unchanged(hasCandidates: boolean): void {
    this.#counts[hasCandidates ? "leftAlone" : "irrelevant"]++;
  }

  leftAlone(file: string, describes: readonly LeftAlone[]): void {
    for (const { line, reason } of describes)
      this.#notes.push(`${displayName(file)}:${line}: left alone: ${reason}`);
  }

  failed(file: string, cause: string): void {
    this.#counts.failed++;
    this.#notes.push(`${displayName(file)}: failed: ${cause}`);
  }

  finish(isDryRun: boolean): void {
    const { converted, leftAlone, failed, irrelevant } = this.#counts;
    const lines = [
      ...this.#notes.map(printable),
      ...(isDryRun && converted > 0
        ? ["Nothing was written. To apply this diff, add --write --verify."]
        : []),
      ...(irrelevant > 0
        ? [`${irrelevant} ${irrelevant === 1 ? "file has" : "files have"} nothing to convert.`]
        : []),
      `${converted} converted, ${leftAlone} left alone, ${failed} failed`,
    ];
    this.progress("");
    process.stdout.write(`${lines.join("\n")}\n`);
  }
}

/** File names and titles are the user's text, and must not steer the terminal. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => JSON.stringify(character).slice(1, -1));
}
