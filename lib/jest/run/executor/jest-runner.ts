import type { Listener, Test } from "../../../host/jest/runner";
import { killGroup, STOP_SIGNALS } from "../../../util/processes";
import { ScopesRunner } from "../runner";
import type { FileOutcome, ProjectFile, Run, ToJest } from "./protocol";

/**
 * Takes the place of the project's runner, and keeps Jest's run open while the executor runs files. So `globalSetup` and
 * run fixtures are built once. If the command is killed, this ends its workers and tears all that down.
 */
class HoldingRunner extends ScopesRunner {
  readonly #listeners: Map<string, Listener> = new Map();

  override on(event: string, listener: Listener): () => void {
    this.#listeners.set(event, listener);
    return super.on(event, listener);
  }

  override runTests(tests: Test[], watcher: unknown): Promise<void> {
    return super.runTests(tests, watcher, { serial: false });
  }

  protected override async runFiles(tests: Test[], _: unknown, listen: () => unknown): Promise<void> {
    if (!process.connected) return;
    // A signal must not cut the tear-down short.
    for (const name of STOP_SIGNALS) process.on(name, () => undefined);
    let workers: readonly number[] = [];
    let reported: Promise<unknown> = Promise.resolve();
    await new Promise((resolve) => {
      process.on("disconnect", resolve).on("message", (message: ToJest) => {
        if (message.type === "workers") workers = message.pids;
        else if (message.type === "report")
          reported = reported.then(() => this.#report(tests, message.file, message.outcome));
        else if (message.type === "listen") listen();
        else resolve(undefined);
      });
      process.send?.(this.#describeRun(tests));
    });
    workers.forEach(killGroup);
    await reported;
  }

  #describeRun(tests: readonly Test[]): Run {
    const contexts = [...new Set(tests.map(({ context }) => context))];
    return {
      files: tests.map(({ path, context }) => ({ project: context.config.id, path })),
      projects: Object.fromEntries(
        contexts.map(({ config, moduleMap }) => [config.id, { config, moduleMap: moduleMap.toJSON() }]),
      ),
      globalConfig: this.workersConfig,
      env: process.env,
      execArgv: process.execArgv,
    };
  }

  async #report(
    tests: readonly Test[],
    file: ProjectFile,
    { jestsResult, error, outcomes }: FileOutcome,
  ): Promise<void> {
    const test = tests.find(({ path, context }) => path === file.path && context.config.id === file.project);
    const message = error ?? outcomes.findLast((outcome) => outcome.error)?.error;
    await this.#listeners.get("test-file-start")?.([test]);
    if (jestsResult) await this.#listeners.get("test-file-success")?.([test, jestsResult]);
    else await this.#listeners.get("test-file-failure")?.([test, { message, stack: "" }]);
  }
}

export = HoldingRunner;
