import type { Config } from "@jest/types";
import { projectJest } from "../../host/jest/project-jest";
import type { FileEnd, FileResult, Listener, Test, Watcher } from "../../host/jest/runner";
import { unmocked } from "../../util/unmocked";
import type { ApprovedFiles } from "../file/test-file";
import { printScopeErrors, type ScopeError } from "../scopes/protocol";
import { RunApprovals } from "./approved-files";

const WHY_HERE = "At the end of the run, in a worker or run fixture that this file used:\n\n";

/** What a file has used that outlasts it. */
interface Uses {
  readonly fixtures: Set<string>;
  approved?: ApprovedFiles;
}

interface EndedFile extends Uses {
  readonly test: Test;
  readonly result: FileResult;
  /** Those who have yet to be told of its result. */
  readonly listeners: Listener[];
  isHeld: boolean;
}

/**
 * Jest takes no result after the run, so what only the end of the run shows has to go into a file's. This holds back the
 * result of the first file that used each worker or run fixture, and of each file that may have an orphaned approved file.
 */
export class RunResults {
  readonly #uses: Map<string, Uses> = new Map();
  readonly #ended: Map<Test, EndedFile | undefined> = new Map();
  readonly #covered: Set<string> = new Set();
  readonly #approvals: RunApprovals;

  constructor(
    private readonly files: number,
    private readonly globalConfig: Config.GlobalConfig,
  ) {
    this.#approvals = new RunApprovals(globalConfig);
  }

  usesOf(project: string, file: string): Uses {
    const key = JSON.stringify([project, file]);
    const uses = this.#uses.get(key) ?? { fixtures: new Set() };
    this.#uses.set(key, uses);
    return uses;
  }

  /** Hands `listener` a file's result, now or at the end of the run. */
  async deliver([test, result]: FileEnd, listener: Listener): Promise<void> {
    if (!this.#ended.has(test))
      this.#ended.set(
        test,
        unmocked(() => this.#end(test, result)),
      );
    const file = this.#ended.get(test);
    if (file?.isHeld) {
      file.listeners.push(listener);
      return;
    }
    // Jest is about to exit, and would leave the held files out of its report.
    if (this.globalConfig.bail && hasFailed(result)) await this.#release();
    await listener([test, result]);
  }

  /** After the tear-down of the worker and run fixtures. */
  async finish(scopeErrors: readonly ScopeError[], watcher: Watcher): Promise<void> {
    const files = [...this.#ended.values()].filter((file) => file !== undefined);
    const users = files.filter(({ fixtures }) => fixtures.size > 0);
    const heldFirst = [...users.filter(({ isHeld }) => isHeld), ...users.filter(({ isHeld }) => !isHeld)];
    for (const scopeError of scopeErrors) {
      const user = heldFirst.find(({ fixtures }) => fixtures.has(scopeError.fixture ?? "")) ?? heldFirst[0];
      const { message, stack } = scopeError;
      if (user)
        unmocked(() =>
          this.#fail(
            user,
            WHY_HERE + message,
            stack.replace(message, () => WHY_HERE + message),
          ),
        );
      if (!user?.isHeld || watcher.isInterrupted()) printScopeErrors([scopeError]);
      // Jest has counted that file already, and it may have passed.
      if (!user?.isHeld && !this.globalConfig.watch && !this.globalConfig.watchAll) process.exitCode ||= 1;
    }
    this.#approvals.isIncomplete ||= this.#ended.size < this.files;
    for (const file of files) this.#reportOrphans(file);
    await this.#release();
  }

  #end(test: Test, result: FileResult): EndedFile | undefined {
    // Jest puts an error of its own in the place of such a result.
    const isReplaced = !result.testResults?.length || result.leaks;
    if (isReplaced) this.#approvals.isIncomplete = true;
    const { fixtures, approved } = this.usesOf(test.context.config.id, test.path);
    if (isReplaced || (fixtures.size === 0 && !approved)) return undefined;
    const file = { test, result, fixtures, approved, listeners: [], isHeld: false };
    for (const message of approved ? this.#approvals.add(test.path, approved) : []) this.#fail(file, message);
    // A failure is shown at once, since it fails the run as it is.
    if (hasFailed(result) && this.#ended.size + 1 < this.files) return file;
    const mayHaveOrphans = Boolean(approved?.orphans.length) && !this.#approvals.isIncomplete;
    file.isHeld = mayHaveOrphans || [...fixtures].some((fixture) => !this.#covered.has(fixture));
    if (file.isHeld) for (const fixture of fixtures) this.#covered.add(fixture);
    return file;
  }

  #reportOrphans({ approved, result: { snapshot }, isHeld }: EndedFile): void {
    const lines = this.#approvals.describeOrphans(approved?.orphans ?? []);
    // Under `-u`, Jest would say that it has removed them.
    if (isHeld && snapshot && this.globalConfig.updateSnapshot !== "all") {
      snapshot.unchecked += lines.length;
      snapshot.uncheckedKeys.push(...lines);
    } else for (const line of lines) process.stderr.write(`minutest-jest: ${line}\n`);
  }

  #fail({ test, result }: EndedFile, message: string, stack = ""): void {
    const { formatExecError } = projectJest().fromRunner(
      "jest-message-util",
    ) as typeof import("jest-message-util");
    const text = formatExecError({ message, stack }, test.context.config, this.globalConfig, test.path);
    result.failureMessage = [result.failureMessage, text].filter(Boolean).join("\n");
    result.testExecError ??= { message, stack };
    result.skipped = false;
  }

  async #release(): Promise<void> {
    this.#covered.clear();
    for (const file of this.#ended.values()) {
      if (file) file.isHeld = false;
      for (const listener of file?.listeners.splice(0) ?? []) await listener([file?.test, file?.result]);
    }
  }
}

function hasFailed({ numFailingTests, testExecError }: FileResult): boolean {
  return Boolean(numFailingTests) || testExecError !== undefined;
}
