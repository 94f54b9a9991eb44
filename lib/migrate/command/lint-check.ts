import { displayName, showProgress } from "../../util/terminal";
import { parseSource } from "../syntax/parse";
import type { Change } from "./change";
import type { JestProcess } from "./jest-process";
import type { Complaint, Linted, LintRequest } from "./lint-process";
import { Linter, newComplaints } from "./linter";
import { formatterFor } from "./prettier";
import type { Report } from "./report";

/** Compares what the project's ESLint says of a batch of files before and after. Without ESLint, it does nothing. */
export class LintCheck {
  #linter: Linter | undefined;
  #before: ReadonlyMap<string, Linted> = new Map();
  #after: ReadonlyMap<string, Linted> = new Map();

  constructor(
    processes: JestProcess,
    private readonly report: Report,
  ) {
    this.#linter = Linter.find(processes);
  }

  /** While the files are as they were. */
  async begin(files: readonly string[]): Promise<void> {
    this.#before = await this.#lint(files.map((file) => [file, []]));
  }

  /** Once the changes are written: each file's text with the fixes of the rules that newly complain, if it has any. */
  async fixesFor(changes: readonly Change[]): Promise<Map<string, string>> {
    this.#after = await this.#lint(changes.map(({ file }) => [file, []]));
    const toFix = changes.map(({ file }): [string, string[]] => [
      file,
      this.#addedIn(file).flatMap(({ rule, isFixable }) => (isFixable ? [rule] : [])),
    ]);
    const results = await this.#lint(toFix.filter(([, rules]) => rules.length > 0));
    const rulesByFile = new Map(toFix);
    const fixes = new Map<string, string>();
    for (const change of changes) {
      const { file, source } = change;
      let fixed = results.get(file)?.fixed;
      if (losesComment(change, fixed))
        fixed = await this.#fixKeepingComments(change, rulesByFile.get(file) ?? []);
      if (fixed !== undefined) fixes.set(file, (await (await formatterFor(file, source))?.(fixed)) ?? fixed);
    }
    return fixes;
  }

  /** Adds the rules one at a time, and leaves out each whose fix would cost a comment. */
  async #fixKeepingComments(change: Change, rules: readonly string[]): Promise<string | undefined> {
    const { file } = change;
    const harmless: string[] = [];
    let kept: string | undefined;
    for (const rule of new Set(rules)) {
      const fixed = (await this.#lint([[file, [...harmless, rule]]])).get(file)?.fixed;
      if (losesComment(change, fixed)) {
        this.report.note(
          `${displayName(file)}: the fix of ${rule} was not applied, because it removes or changes a comment`,
        );
      } else {
        harmless.push(rule);
        kept = fixed;
      }
    }
    return kept;
  }

  /** Reports the complaints that remain. `fixed` are the files that have been written again. */
  async finish(fixed: readonly string[]): Promise<void> {
    this.#after = new Map([...this.#after, ...(await this.#lint(fixed.map((file) => [file, []])))]);
    if (!this.#linter) return;
    for (const [file, linted] of this.#after)
      this.report.linted(file, { ...linted, complaints: this.#addedIn(file) }, this.#linter.config);
  }

  #addedIn(file: string): Complaint[] {
    return newComplaints(this.#before.get(file)?.complaints ?? [], this.#after.get(file)?.complaints ?? []);
  }

  async #lint(files: LintRequest["files"]): Promise<Map<string, Linted>> {
    if (this.#linter) showProgress(`Running ESLint: ${files.length} files`);
    try {
      return (await this.#linter?.lint(files)) ?? new Map();
    } catch (error) {
      this.#linter = undefined;
      this.report.note((error as Error).message);
      return new Map();
    }
  }
}

/** A fix may move a comment, or indent it anew. One that does not parse is left for the tests to refuse. */
function losesComment({ file, output }: Change, fixed: string | undefined): boolean {
  if (fixed === undefined) return false;
  const commentsOf = (text: string): string[] =>
    (parseSource(text, file).comments ?? []).map(({ value }) => value.replace(/\s/g, ""));
  try {
    const before = commentsOf(output);
    const after = commentsOf(fixed);
    const count = (comments: readonly string[], wanted: string): number =>
      comments.filter((each) => each === wanted).length;
    return before.some((comment) => count(after, comment) < count(before, comment));
  } catch {
    return false;
  }
}
