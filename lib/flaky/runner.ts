import path from "node:path";
import { useGlobalConfig, type Test } from "../host/internals/runner";
import { ScopesRunner } from "../scopes/runner";
import { STOP_SIGNALS } from "../util/process-tree";
import { REQUEST, type Order, type Report, type Request, type TrialPlan } from "./protocol";
import { SearchEnded } from "./search/diagnosis";
import { FileSearch, type RunTrial } from "./search/file-search";
import { declaredOrder, mistakeIn } from "./search/orders";
import { jobFor, TrialProcess } from "./trial-process";

const request: Request = JSON.parse(process.env[REQUEST] ?? "{}") as Request;
delete process.env[REQUEST];

function report(message: Report): Promise<void> {
  return new Promise((resolve) => (process.connected ? process.send?.(message, () => resolve()) : resolve()));
}

/** What Jest runs in place of its runner. All trials are within one run of Jest, so `globalSetup` and run fixtures are built once. */
class FlakyRunner extends ScopesRunner {
  readonly #processes: TrialProcess[] = [];
  readonly #progress = { files: 0, filesDone: 0, tests: 0, trials: 0 };
  #isInterrupted: boolean = false;

  override runTests(tests: Test[], watcher: unknown): Promise<void> {
    return super.runTests(tests, watcher, { serial: false });
  }

  protected override async runFiles(
    tests: Test[],
    [watcher]: readonly unknown[],
    listen: () => unknown,
  ): Promise<void> {
    const workers = Math.min(tests.length, this.workersConfig.maxWorkers);
    for (let id = 1; id <= workers; id++)
      this.#processes.push(new TrialProcess(id, this.workersConfig, listen));
    const stop = (): void => this.#processes.forEach((each) => each.stop());
    const interrupt = (): void => {
      this.#isInterrupted = true;
      stop();
    };
    // They stay, so that a second signal does not cut the tear-down short.
    if (!request.order) for (const signal of STOP_SIGNALS) process.on(signal, interrupt);
    process.on("exit", stop).on("disconnect", interrupt);
    try {
      await (request.order ? this.#runInOrder(tests, request.order, watcher, listen) : this.#search(tests));
      if (!this.#isInterrupted) await report({ type: "done" });
    } finally {
      stop();
      process.off("disconnect", interrupt);
    }
  }

  async #search(tests: readonly Test[]): Promise<void> {
    const progress = this.#progress;
    const queue = tests.values();
    progress.files = tests.length;
    const work = async (worker: TrialProcess): Promise<void> => {
      for (const test of queue) {
        const search = new FileSearch(
          { ...request, seed: this.workersConfig.seed },
          this.#trialsOf(test, worker),
          (finding) => {
            void report({ type: "finding", finding: { ...finding, file: test.path } });
          },
        );
        const error = await search.run();
        if (error !== undefined) await reportUnloaded(test, error);
        if (this.#isInterrupted) return;
        progress.filesDone++;
        progress.tests += declaredOrder(search.tests).length;
        await report({ type: "progress", ...progress });
      }
    };
    await Promise.all(this.#processes.map(work));
  }

  #trialsOf(test: Test, worker: TrialProcess): RunTrial {
    return async (plan) => {
      const result = this.#isInterrupted ? undefined : await worker.run(test, plan);
      if (!result || this.#isInterrupted) throw new SearchEnded();
      this.#progress.trials++;
      void report({ type: "progress", ...this.#progress });
      return result;
    };
  }

  /** The order is checked in a trial that runs no test. Then Jest runs the file as usual. */
  async #runInOrder(tests: Test[], order: Order, watcher: unknown, listen: () => unknown): Promise<void> {
    const files = new Set(tests.map((test) => test.path));
    if (files.size > 1)
      return report({
        type: "error",
        message: `--order is for one file, and ${files.size} match. Give its whole path.`,
      });
    for (const test of tests) {
      const runTrial = this.#trialsOf(test, this.#processes[0] as TrialProcess);
      const { tests: declared, error = "" } = await runTrial({ order: [] });
      if (!declared) return reportUnloaded(test, error);
      const mistake = mistakeIn(order, declared);
      if (mistake)
        return report({ type: "error", message: `--order ${order.join()} cannot run: ${mistake}` });
      const names = declared.map((each) => each.path.join(" "));
      const sharesAName = order.some((position) =>
        names.some((name, at) => at !== position - 1 && name === names[position - 1]),
      );
      const plan: TrialPlan = { order, counters: sharesAName ? (await runTrial({})).counters : undefined };
      const { config, globalConfig } = jobFor(test, this.workersConfig, plan);
      useGlobalConfig(this, globalConfig);
      await super.runFiles(
        [{ ...test, context: { ...test.context, config } }],
        [watcher, { serial: true }],
        listen,
      );
    }
  }
}

function reportUnloaded(test: Test, error: string): Promise<void> {
  return report({
    type: "error",
    message: `${path.relative(".", test.path)} does not load, so it was not checked. Run it with Jest, and mend it first.\n\n${error}\n`,
  });
}

export = FlakyRunner;
