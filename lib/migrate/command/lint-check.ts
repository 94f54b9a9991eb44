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
    const fixes = new Map<string, string>();
    for (const { file, source } of changes) {
      const fixed = results.get(file)?.fixed;
      if (fixed !== undefined) fixes.set(file, (await (await formatterFor(file, source))?.(fixed)) ?? fixed);
    }
    return fixes;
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
    if (this.#linter) this.report.progress(`Running ESLint: ${files.length} files`);
    try {
      return (await this.#linter?.lint(files)) ?? new Map();
    } catch (error) {
      this.#linter = undefined;
      this.report.note((error as Error).message);
      return new Map();
    }
  }
}
