import type { Config } from "@jest/types";
import { fork, type ChildProcess } from "node:child_process";
import type { Socket } from "node:net";
import { isatty } from "node:tty";
import { inheritedFlags, killTreeOnWindows } from "../../util/processes";
import { stopProcessGroup } from "./address";
import {
  Channel,
  HEARTBEAT_MS,
  type Ask,
  type FixtureRequest,
  type FromProcess,
  type HeartbeatLimit,
  type Project,
  type Reply,
  type ScopeError,
  type ToProcess,
} from "./protocol";

const { setInterval, clearInterval } = globalThis;

export interface Launch {
  /** What messages call the process. */
  readonly subject: string;
  readonly script: string;
  readonly args: readonly string[];
  readonly cwd?: string;
  readonly keepStdoutClear?: boolean;
  /** Answers the process's own asks. */
  readonly answer: Ask;
  readonly warn?: (text: string) => void;
}

/** On Windows, a detached process has no console, so what it writes to one is lost. */
function needsRelay(descriptor: number): boolean {
  return process.platform === "win32" && isatty(descriptor);
}

/** A process that answers asks, as the one that started it sees it. */
export class Child {
  /** Resolves once the process has ended, and whatever it left running. */
  readonly gone: Promise<void>;
  readonly #process: ChildProcess;
  readonly #channel: Channel;
  readonly #introduced: Set<string> = new Set();
  readonly #scopeErrors: Promise<readonly ScopeError[]>;
  #report!: (scopeErrors: readonly ScopeError[]) => void;
  #heartbeatLimit: HeartbeatLimit = { limit: Infinity };
  #silence = 0;

  constructor(private readonly launch: Launch) {
    const { script, args, cwd, keepStdoutClear, answer } = launch;
    const outputs = [keepStdoutClear ? 2 : 1, 2];
    this.#process = fork(script, args, {
      cwd,
      // In a group of its own, Ctrl-C reaches neither it nor its servers, and it can close them in order.
      detached: true,
      execArgv: inheritedFlags(process.execArgv),
      serialization: "advanced",
      stdio: [
        "ignore",
        ...outputs.map((descriptor) => (needsRelay(descriptor) ? "pipe" : descriptor)),
        "ipc",
      ],
      ...{ windowsHide: true },
    });
    for (const [index, descriptor] of outputs.entries())
      this.#process.stdio[index + 1]?.on("data", (chunk: Buffer) =>
        process[descriptor === 1 ? "stdout" : "stderr"].write(chunk),
      );
    this.#channel = new Channel((message) => this.#send(message), answer);
    this.#scopeErrors = new Promise((resolve) => (this.#report = resolve));
    this.#process.on("message", (message: FromProcess) => this.#receive(message));
    // Counted in beats, not in time, as this process may be busy itself.
    const watch = setInterval(() => this.#checkPulse(), HEARTBEAT_MS).unref();
    this.gone = new Promise<string>((resolve) => {
      this.#process.on("error", (error) => resolve(`could not start (${error.message})`));
      this.#process.on("close", (code, signal) => resolve(`died (${signal ?? `exit code ${code}`})`));
    }).then((how) => {
      clearInterval(watch);
      this.#handleExit(how);
      return stopProcessGroup(this.#process.pid);
    });
  }

  /** `describe` is called once for each project. */
  ask(request: FixtureRequest, globalConfig: Config.GlobalConfig, describe: () => Project): Promise<Reply> {
    if (!this.#introduced.has(request.project)) {
      this.#introduced.add(request.project);
      // As JSON, which is how Jest sends them to its workers.
      const introduction = JSON.stringify({ kind: "project", project: describe(), globalConfig });
      this.#send(JSON.parse(introduction) as ToProcess);
    }
    return this.#channel.ask(request);
  }

  abort(): void {
    this.#send({ kind: "abort" });
  }

  close(): Promise<readonly ScopeError[]> {
    this.#send({ kind: "close" });
    return this.#scopeErrors;
  }

  /** Lets this process end before that one has. */
  release(): void {
    this.#process.unref();
    this.#process.channel?.unref();
    for (const pipe of [this.#process.stdout, this.#process.stderr]) (pipe as Socket | null)?.unref();
  }

  #send(message: ToProcess): void {
    // If it has died, the "close" event says so.
    if (this.#process.connected) this.#process.send(message, () => undefined);
  }

  #receive(message: FromProcess): void {
    this.#silence = 0;
    if (message.kind === "alive") this.#heartbeatLimit = message.heartbeatLimit;
    else if (message.kind === "closed") this.#report(message.scopeErrors);
    else if (message.kind === "warning") this.launch.warn?.(message.text);
    else this.#channel.receive(message);
  }

  /** A factory that blocks its thread, as execSync can, also blocks the timer of its own limit. */
  #checkPulse(): void {
    const { limit, loading } = this.#heartbeatLimit;
    this.#silence += HEARTBEAT_MS;
    if (this.#silence <= limit + 2 * HEARTBEAT_MS) return;
    const which = loading ? `the limit for loading ${loading}` : "the longest limit of any of them";
    this.#handleExit(`was blocked for more than ${limit} ms, ${which}, and was killed`);
    if (process.platform === "win32" && this.#process.pid) killTreeOnWindows(this.#process.pid);
    this.#process.kill("SIGKILL");
  }

  #handleExit(how: string): void {
    const death = `${this.launch.subject} ${how}. Look in its output above, and in their factories.`;
    this.#channel.cut(death);
    const message = `${death} Their tear-downs may not have run.`;
    this.#report([{ message, stack: `Error: ${message}` }]);
  }
}
