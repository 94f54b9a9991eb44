import { fork, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import type { Socket } from "node:net";
import { inheritedFlags } from "../../../util/processes";
import type { FileOutcome, ProjectFile, Run, ToJest } from "./protocol";
import { TestProcess } from "./test-process";

export interface ExecutorOptions {
  /** Jest's arguments that choose the config and the files. */
  readonly args: readonly string[];
  readonly nodeFlags: readonly string[];
  /** Whether Jest's default reporter prints what `report` is given, and the tests' own output shows. */
  readonly showsOutput?: boolean;
}

const FLAGS = [
  "--ci",
  "--coverage=false",
  "--bail=0",
  "--notify=false",
  "--passWithNoTests=false",
  "--testResultsProcessor=",
];

/** The one way in which our commands run tests. It has the project's own Jest set up a run, and runs files in processes of its own. */
export class Executor {
  readonly #jest: ChildProcess;
  readonly #exited: Promise<unknown[]>;
  readonly #processes: Set<TestProcess> = new Set();
  readonly #longestSilences: Map<string, number> = new Map();
  #run: Run | undefined;
  #isClosed = false;

  constructor(private readonly options: ExecutorOptions) {
    const { args, nodeFlags, showsOutput } = options;
    const reporter = showsOutput ? "default" : require.resolve("./silent-reporter");
    const flags = [
      ...args,
      ...FLAGS,
      `--runner=${require.resolve("./jest-runner")}`,
      `--reporters=${reporter}`,
    ];
    this.#jest = fork(require.resolve("./jest-main"), flags, {
      // In a group of its own, it outlives a kill of ours, and cleans up.
      detached: process.platform !== "win32",
      execArgv: [...inheritedFlags(process.execArgv), ...nodeFlags],
      stdio: showsOutput ? ["ignore", 1, 2, "ipc"] : ["ignore", "pipe", "pipe", "ipc"],
    });
    // What a globalSetup prints must not get into the command's own output, nor what it leaves running hold that open.
    for (const pipe of [this.#jest.stdout, this.#jest.stderr] as (Socket | null)[])
      pipe?.unref().pipe(process.stderr);
    this.#exited = once(this.#jest, "exit").finally(() => this.#stop());
  }

  /** No job runs any more, because `close` has been called or Jest has died. */
  get isClosed(): boolean {
    return this.#isClosed;
  }

  get maxWorkers(): number {
    return this.#run?.globalConfig.maxWorkers ?? 1;
  }

  /** Resolves to the files, once `globalSetup` has run. There are none if Jest has stopped, and it has then said why. */
  async start(): Promise<readonly ProjectFile[]> {
    const ready = new Promise<Run>((resolve) =>
      this.#jest.on("message", (run: Run) => run.projects && resolve(run)),
    );
    this.#run = await Promise.race([ready, this.#exited.then(() => undefined)]);
    return this.#run?.files ?? [];
  }

  /** `id` is its `JEST_WORKER_ID`. It starts with its first job. */
  createProcess(id: number): TestProcess {
    const created = new TestProcess(id, {
      run: this.#run as Run,
      showsOutput: this.options.showsOutput ?? false,
      longestSilences: this.#longestSilences,
      isClosed: (): boolean => this.#isClosed,
      listen: (): void => this.#send({ type: "listen" }),
      onStartOrStop: (): void =>
        this.#send({ type: "workers", pids: [...this.#processes].flatMap(({ pid }) => pid ?? []) }),
    });
    this.#processes.add(created);
    return created;
  }

  /** Shares out the items among new processes, as many as Jest would have workers. */
  async inParallel<Item>(
    items: readonly Item[],
    work: (item: Item, worker: TestProcess) => Promise<void>,
  ): Promise<void> {
    const queue = items.values();
    const drain = async (_: unknown, index: number): Promise<void> => {
      const worker = this.createProcess(index + 1);
      for (const item of queue) await work(item, worker);
      worker.stop();
    };
    await Promise.all(items.slice(0, this.maxWorkers).map(drain));
  }

  /** Has Jest's reporter print an outcome, and count it in the exit code. */
  report(file: ProjectFile, outcome: FileOutcome): void {
    this.#send({ type: "report", file, outcome });
  }

  /** Ends the processes, has Jest tear down what it has set up, and resolves to Jest's exit code. */
  async close(): Promise<number> {
    this.#stop();
    if (this.#run) this.#send({ type: "close" });
    else this.#jest.kill();
    const [code] = await this.#exited;
    return typeof code === "number" ? code : 2;
  }

  #stop(): void {
    this.#isClosed = true;
    for (const each of this.#processes) each.stop();
  }

  #send(message: ToJest): void {
    if (this.#jest.connected) this.#jest.send(message, () => undefined);
  }
}
