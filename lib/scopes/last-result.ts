import type { Config } from "@jest/types";
import type { FileEnd, Listener, Watcher } from "../host/internals/runner";
import { projectJest } from "../host/project-jest";
import { unmocked } from "../util/unmocked";
import { printScopeErrors, type ScopeError } from "./protocol";

const WHY_HERE: string = "After the run's last file, which is why it is shown here:\n\n";

/** Jest counts its files before the run, so a failed tear-down has to be one file's. It is that of the last to end. */
export class LastResult {
  readonly #ended: Set<unknown> = new Set();
  readonly #held: [FileEnd, Listener][] = [];

  constructor(
    private readonly files: number,
    private readonly hasTearDown: () => boolean,
  ) {}

  /** Returns whether `listener` has to wait for the tear-down. */
  hold(payload: unknown, listener: Listener): boolean {
    this.#ended.add((payload as FileEnd)[0]);
    if (this.#ended.size < this.files || !this.hasTearDown()) return false;
    this.#held.push([payload as FileEnd, listener]);
    return true;
  }

  async deliver(
    scopeErrors: readonly ScopeError[],
    globalConfig: Config.GlobalConfig,
    watcher: Watcher,
  ): Promise<void> {
    const [test, result] = this.#held[0]?.[0] ?? [];
    // Jest drops any other result, or puts an error of its own in its place.
    const isReported = test && result?.testResults?.length && !result.leaks && !watcher.isInterrupted();
    if (!isReported) printScopeErrors(scopeErrors);
    else
      for (const scopeError of scopeErrors) unmocked(() => addTo([test, result], scopeError, globalConfig));
    for (const [payload, listener] of this.#held) await listener(payload);
  }
}

function addTo(
  [test, result]: FileEnd,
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
