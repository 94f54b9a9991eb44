import type { Config } from "@jest/types";
import { fork, type ChildProcess } from "node:child_process";
import { projectJest } from "../jest/project-jest";
import { stopProcessGroup } from "./leftovers";
import {
  failedWith,
  HEARTBEAT_MS,
  type FromProcess,
  type Project,
  type Reply,
  type Request,
  type ToProcess,
  type Trouble,
} from "./protocol";

const { setInterval, clearInterval } = globalThis;

/** The process that builds worker and run fixtures, as Jest's main process sees it. */
export class ScopeProcess {
  readonly #child: ChildProcess;
  readonly #waiting: Map<number, (reply: Reply) => void> = new Map();
  readonly #exited: Promise<void>;
  #asks: number = 0;
  #first: Request | undefined;
  #troubles: readonly Trouble[] | undefined;
  #death: string | undefined;
  #patience: number = Infinity;
  #silence: number = 0;

  constructor(socket: string, cwd: string, keepStdoutClear: boolean) {
    this.#child = fork(require.resolve("./main"), [socket, projectJest().fromConfig.resolve("jest-config")], {
      cwd,
      // In a group of its own, Ctrl-C reaches neither it nor its servers, and it can close them in order.
      detached: true,
      execArgv: process.execArgv.filter((flag) => !/^--(inspect|debug)/.test(flag)),
      serialization: "advanced",
      stdio: ["ignore", keepStdoutClear ? 2 : 1, 2, "ipc"],
      ...{ windowsHide: true },
    });
    this.#child.on("message", (message: FromProcess) => this.#receive(message));
    // Counted in beats, not in time, as this process may be busy itself.
    const watch = setInterval(() => this.#checkPulse(), HEARTBEAT_MS);
    this.#exited = new Promise((resolve) => {
      const onEnd = (how: string): void => {
        clearInterval(watch);
        this.#mourn(how);
        resolve();
      };
      this.#child.on("error", (error) => onEnd(`could not start (${error.message})`));
      this.#child.on("close", (code, signal) => onEnd(`died (${signal ?? `exit code ${code}`})`));
    });
  }

  introduce(project: Project, globalConfig: Config.GlobalConfig): void {
    // As JSON, which is how Jest sends them to its workers.
    this.#send(JSON.parse(JSON.stringify({ kind: "project", project, globalConfig })) as ToProcess);
  }

  ask(request: Request): Promise<Reply> {
    if (this.#death !== undefined) return Promise.resolve(failedWith(this.#death));
    this.#first ??= request;
    return new Promise((resolve) => {
      this.#waiting.set(++this.#asks, resolve);
      this.#send({ kind: "ask", id: this.#asks, request });
    });
  }

  async close(): Promise<readonly Trouble[]> {
    this.#send({ kind: "close" });
    await this.#exited;
    if (this.#troubles || !this.#first) return this.#troubles ?? [];
    const message = `${this.#death} Their tear-downs may not have run.`;
    return [
      { project: this.#first.project, module: this.#first.module, message, stack: `Error: ${message}` },
    ];
  }

  #send(message: ToProcess): void {
    // If it has died, the "close" event says so.
    if (this.#child.connected) this.#child.send(message, () => undefined);
  }

  #receive(message: FromProcess): void {
    this.#silence = 0;
    if (message.kind === "alive") this.#patience = message.patience;
    if (message.kind === "closed") this.#troubles = message.troubles;
    if (message.kind !== "reply") return;
    this.#waiting.get(message.id)?.(message.reply);
    this.#waiting.delete(message.id);
  }

  /** A factory that blocks its thread, as execSync can, also blocks the timer of its own limit. */
  #checkPulse(): void {
    this.#silence += HEARTBEAT_MS;
    if (this.#silence <= this.#patience + 4 * HEARTBEAT_MS) return;
    this.#mourn(
      `was blocked for more than ${this.#patience} ms, the longest limit of any of them, and was killed`,
    );
    this.#child.kill("SIGKILL");
  }

  #mourn(how: string): void {
    this.#death ??= `The process that builds worker and run fixtures ${how}. Look in its output above, and in their factories.`;
    for (const reply of this.#waiting.values()) reply(failedWith(this.#death));
    this.#waiting.clear();
    if (!this.#troubles) stopProcessGroup(this.#child.pid);
  }
}
