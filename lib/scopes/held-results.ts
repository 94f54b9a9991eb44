import type { Config } from "@jest/types";
import type { FileEnd, FileResult, Listener, Test, Watcher } from "../host/internals/runner";
import { projectJest } from "../host/project-jest";
import { unmocked } from "../util/unmocked";
import { printScopeErrors, type ScopeError } from "./protocol";

const WHY_HERE: string = "At the end of the run, in a worker or run fixture that this file used:\n\n";

/** A file that has ended, and that used worker or run fixtures. */
interface User {
  readonly test: Test;
  readonly result: FileResult;
  readonly fixtures: ReadonlySet<string>;
  /** Those who have yet to be told of its result. */
  readonly listeners: Listener[];
  isHeld: boolean;
}

/**
 * Jest takes no result after the run, so a tear-down that fails has to fail a file. For each fixture, this holds back
 * the result of the first file that used it, until the fixture has closed.
 */
export class HeldResults {
  readonly #used: Map<string, Set<string>> = new Map();
  readonly #users: Map<Test, User> = new Map();
  readonly #covered: Set<string> = new Set();
  readonly #ended: Set<Test> = new Set();

  constructor(
    private readonly files: number,
    private readonly globalConfig: Config.GlobalConfig,
  ) {}

  noteUse(project: string, file: string, fixtures: readonly string[]): void {
    const key = JSON.stringify([project, file]);
    this.#used.set(key, new Set([...(this.#used.get(key) ?? []), ...fixtures]));
  }

  /** Hands `listener` a file's result, now or after the tear-down. */
  async deliver([test, result]: FileEnd, listener: Listener): Promise<void> {
    if (!this.#ended.has(test)) this.#add(test, result);
    const user = this.#users.get(test);
    if (user?.isHeld) {
      user.listeners.push(listener);
      return;
    }
    // Jest is about to exit, and would leave the held files out of its report.
    if (this.globalConfig.bail && hasFailed(result)) await this.#release();
    await listener([test, result]);
  }

  /** After the tear-down. */
  async finish(scopeErrors: readonly ScopeError[], watcher: Watcher): Promise<void> {
    const users = [...this.#users.values()];
    const heldFirst = [...users.filter(({ isHeld }) => isHeld), ...users.filter(({ isHeld }) => !isHeld)];
    for (const scopeError of scopeErrors) {
      const user = heldFirst.find(({ fixtures }) => fixtures.has(scopeError.fixture ?? "")) ?? heldFirst[0];
      if (user) unmocked(() => addTo(user, scopeError, this.globalConfig));
      if (!user?.isHeld || watcher.isInterrupted()) printScopeErrors([scopeError]);
      // Jest has counted that file already, and it may have passed.
      if (!user?.isHeld && !this.globalConfig.watch && !this.globalConfig.watchAll) process.exitCode ||= 1;
    }
    await this.#release();
  }

  #add(test: Test, result: FileResult): void {
    this.#ended.add(test);
    const fixtures = this.#used.get(JSON.stringify([test.context.config.id, test.path]));
    // Jest puts an error of its own in the place of any other result.
    if (!fixtures || !result.testResults?.length || result.leaks) return;
    // A failure is shown at once, since it fails the run as it is.
    const mayWait = !hasFailed(result) || this.#ended.size === this.files;
    const isHeld = mayWait && [...fixtures].some((fixture) => !this.#covered.has(fixture));
    if (isHeld) for (const fixture of fixtures) this.#covered.add(fixture);
    this.#users.set(test, { test, result, fixtures, listeners: [], isHeld });
  }

  async #release(): Promise<void> {
    this.#covered.clear();
    for (const user of this.#users.values()) {
      user.isHeld = false;
      for (const listener of user.listeners.splice(0)) await listener([user.test, user.result]);
    }
  }
}

function hasFailed({ numFailingTests, testExecError }: FileResult): boolean {
  return Boolean(numFailingTests) || testExecError !== undefined;
}

function addTo(
  { test, result }: User,
  { message, stack }: ScopeError,
  globalConfig: Config.GlobalConfig,
): void {
  const { formatExecError } = projectJest().fromRunner(
    "jest-message-util",
  ) as typeof import("jest-message-util");
  const error = { message: WHY_HERE + message, stack: stack.replace(message, () => WHY_HERE + message) };
  const text = formatExecError(error, test.context.config, globalConfig, test.path);
  result.failureMessage = [result.failureMessage, text].filter(Boolean).join("\n");
  result.testExecError ??= error;
  result.skipped = false;
}
