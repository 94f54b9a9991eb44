import { fork, type ChildProcess } from "node:child_process";
import { LONGEST_DELAY, now } from "../../../core/lifecycle/steps/clock";
import { eventIn } from "../../../host/jest/runner";
import { inheritedFlags, killGroup, signalGroup } from "../../../util/processes";
import { LISTEN_EVENT } from "../../scopes/protocol";
import type {
  FileOutcome,
  FromWorker,
  Job,
  ProjectFile,
  Run,
  TestOutcome,
  TestSummary,
  ToWorker,
} from "./protocol";

export interface ProcessOwner {
  readonly run: Run;
  readonly showsOutput: boolean;
  /** For how long each test and hook has blocked its thread at most, in any process. */
  readonly longestSilences: Map<string, number>;
  isClosed(): boolean;
  /** Has Jest's main process answer the asks for worker and run fixtures. */
  listen(): void;
  onStartOrStop(): void;
}

/** The executor was closed before or during a job. */
export class Interrupted extends Error {}

/** The limit for loading a file and for tearing its sandbox down, neither of which has one in Jest. */
const MOST_MS_OUTSIDE_TESTS = 5 * 60_000;

/** A process that runs one job after another. It starts again after it has been stopped, or a test has ended or blocked it. */
export class TestProcess {
  /** The files that have run in it since it last started. */
  history: readonly ProjectFile[] = [];
  #child: ChildProcess | undefined;

  constructor(
    private readonly id: number,
    private readonly owner: ProcessOwner,
  ) {}

  get pid(): number | undefined {
    return this.#child?.pid;
  }

  async run(job: Job): Promise<FileOutcome> {
    const { run, showsOutput, longestSilences } = this.owner;
    if (this.owner.isClosed()) throw new Interrupted();
    const child = this.#child ?? this.#start();
    const knowsProject = this.history.some(({ project }) => project === job.file.project);
    const project = knowsProject ? undefined : run.projects[job.file.project];
    this.history = [...new Set([...this.history, job.file])];
    child.send({
      job,
      project,
      globalConfig: run.globalConfig,
      wantsJestsResult: showsOutput,
    } satisfies ToWorker);
    const outcome = await new JobWatch(job, child, longestSilences, () => this.stop()).outcome;
    if (this.owner.isClosed()) throw new Interrupted();
    return outcome;
  }

  /** It also ends what the tests have started. */
  stop(): void {
    const { pid } = this;
    this.#child = undefined;
    this.history = [];
    if (pid === undefined) return;
    killGroup(pid);
    this.owner.onStartOrStop();
  }

  #start(): ChildProcess {
    const { run, showsOutput } = this.owner;
    const output = showsOutput ? "inherit" : "ignore";
    const child = fork(require.resolve("./worker"), {
      detached: process.platform !== "win32",
      stdio: ["ignore", output, output, "ipc"],
      execArgv: inheritedFlags(run.execArgv),
      env: { ...run.env, JEST_WORKER_ID: String(this.id) },
    });
    this.#child = child;
    this.owner.onStartOrStop();
    child.on("message", (message) => eventIn(message) === LISTEN_EVENT && this.owner.listen());
    // A failure to start it or to reach it is followed by its close.
    child.on("error", () => undefined);
    return child.on("exit", () => this.#child === child && this.stop());
  }
}

interface Activity {
  readonly subject: string;
  limit: number;
}

/** Follows one job from outside its process, and so can tell in which test or hook that has died or blocked. */
class JobWatch {
  readonly outcome: Promise<FileOutcome>;
  /** By the test's position. */
  readonly #running: Map<number, Activity> = new Map();
  readonly #outcomes: Map<number, TestOutcome> = new Map();
  readonly #notes: unknown[] = [];
  #tests: readonly TestSummary[] | undefined;
  #heardAt: number = now();
  #watchdog: NodeJS.Timeout | undefined;
  #isBlocked = false;
  #restoreSpeed: (() => void) | undefined;
  #resolve!: (outcome: FileOutcome) => void;

  constructor(
    private readonly job: Job,
    private readonly child: ChildProcess,
    private readonly longestSilences: Map<string, number>,
    private readonly stop: () => void,
  ) {
    this.outcome = new Promise((resolve) => (this.#resolve = resolve));
    child.on("message", this.#receive).on("close", this.#blame);
    this.#arm();
  }

  readonly #receive = (message: FromWorker): void => {
    for (const entry of this.#running) {
      const key = this.#keyOf(entry);
      this.longestSilences.set(key, Math.max(this.longestSilences.get(key) ?? 0, now() - this.#heardAt));
    }
    switch (message.type) {
      case "loaded":
        this.#tests = message.tests;
        if (this.job.slowdown) this.#restoreSpeed = slowDown(this.child.pid, this.job.slowdown);
        break;
      case "running":
        if (message.subject)
          this.#running.set(message.position, { subject: message.subject, limit: message.limit });
        else this.#running.delete(message.position);
        break;
      case "alive":
        for (const activity of this.#running.values())
          activity.limit = Math.max(activity.limit, message.limit);
        break;
      case "ended":
        this.#running.delete(message.outcome.position);
        this.#outcomes.set(message.run, message.outcome);
        break;
      case "note":
        this.#notes.push(message.value);
        break;
      case "finished":
        this.#finish({ error: message.error, fatal: [], jestsResult: message.jestsResult });
        if (!message.isReusable) this.stop();
        return;
    }
    this.#arm();
  };

  #arm(): void {
    const limits = [...this.#running].map((entry) => {
      const [, { limit }] = entry;
      const longest = this.longestSilences.get(this.#keyOf(entry));
      // Jest lets code pass that is busy beyond its limit. So what has never been seen to end gets much longer.
      return longest === undefined ? 12 * limit + 5000 : limit + 5 * longest + 1000;
    });
    const limit = limits.length > 0 ? Math.max(...limits) : MOST_MS_OUTSIDE_TESTS;
    const kill = (): void => {
      this.#isBlocked = true;
      this.stop();
    };
    this.#heardAt = now();
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(kill, Math.min(limit, LONGEST_DELAY));
  }

  readonly #blame = (): void => {
    const { exitCode, signalCode } = this.child;
    const how = this.#isBlocked ? "stopped answering" : `ended (${signalCode ?? `exit code ${exitCode}`})`;
    const fatal = [...this.#running.keys()].filter((position) => position > 0);
    for (const position of fatal) {
      const error = `The process ${how} in ${this.#running.get(position)?.subject}.`;
      const titles = this.#tests?.[position - 1]?.titles ?? [];
      this.#outcomes.set(-position, { position, titles, status: "failed", assertions: 0, error });
    }
    const hook = this.#running.get(0)?.subject;
    const outside = this.#tests ? "outside any test or hook" : "while the file loaded";
    const error = fatal.length > 0 ? undefined : `The process ${how} ${hook ? `in ${hook}` : outside}.`;
    this.#finish({ error, fatal, death: this.#isBlocked ? "blocked" : "exited" });
  };

  #finish(end: Omit<FileOutcome, "tests" | "outcomes" | "notes">): void {
    clearTimeout(this.#watchdog);
    this.#restoreSpeed?.();
    this.child.off("message", this.#receive).off("close", this.#blame);
    this.#resolve({ ...end, tests: this.#tests, outcomes: [...this.#outcomes.values()], notes: this.#notes });
  }

  #keyOf([position, { subject }]: [number, Activity]): string {
    return [this.job.file.path, this.job.slowdown, position, subject].join();
  }
}

/** Pauses and resumes a group of processes in turn, while their timers go on counting, until the result is called. */
function slowDown(leader: number | undefined, times: number): () => void {
  let timer: NodeJS.Timeout;
  const resume = (): void => {
    // Slices of uneven length do not fall into step with a test's own timers.
    const slice = 2 + 6 * Math.random();
    signalGroup(leader, "SIGCONT");
    timer = setTimeout(() => {
      signalGroup(leader, "SIGSTOP");
      timer = setTimeout(resume, slice * (times - 1));
    }, slice);
  };
  resume();
  return () => {
    clearTimeout(timer);
    signalGroup(leader, "SIGCONT");
  };
}
