import type { Config } from "@jest/types";
import { fork, type ChildProcess } from "node:child_process";
import type { Test } from "../host/internals/runner";
import { eventIn } from "../host/internals/trials";
import type { TrialConfig } from "../jest/trial-hook";
import { LONGEST_DELAY, now } from "../lifecycle/steps/clock";
import { inheritedFlags } from "../scopes/node-flags";
import { LISTEN_EVENT } from "../scopes/protocol";
import { killTreeOnWindows, signal } from "../util/process-tree";
import type { Counters, Job, Status, TrialEvent, TrialPlan, TrialResult, TrialSettings } from "./protocol";
import { declaredOrder } from "./search/orders";

/** For loading a file, and for its `beforeAll` and `afterAll` hooks. */
const MOST_MS_BETWEEN_TESTS: number = 5 * 60_000;

/** The configs for a trial of `test`. Nothing is written in one, and nothing retried. */
export function jobFor(
  { path, context: { config } }: Test,
  globalConfig: Config.GlobalConfig,
  plan: TrialPlan,
): Job {
  const minutestTrial: TrialSettings = { ...plan, testRunner: config.testRunner };
  const trialConfig: TrialConfig = {
    ...globalConfig,
    ci: true,
    updateSnapshot: "none",
    randomize: false,
    minutestTrial,
  };
  return {
    path,
    globalConfig: trialConfig,
    config: { ...config, testRunner: require.resolve("./worker/test-runner") },
  };
}

/** One worker. It is started again after a test has ended it, blocked it or spoilt it. */
export class TrialProcess {
  #child: ChildProcess | undefined;
  readonly #knownProjects: Set<string> = new Set();
  /** How long each test has taken at most, by its file and position. */
  readonly #longest: Map<string, number> = new Map();

  constructor(
    private readonly id: number,
    private readonly globalConfig: Config.GlobalConfig,
    private readonly listen: () => unknown,
  ) {}

  run(test: Test, plan: TrialPlan): Promise<TrialResult> {
    const child = (this.#child ??= this.#start());
    const statuses = new Map<number, Status>();
    const running = new Map<number, { since: number; limit: number }>();
    const counters: Record<number, Counters[number]> = {};
    let tests: TrialResult["tests"];
    let facts: TrialResult["facts"];
    let watchdog: NodeJS.Timeout | undefined;
    const keyOf = (position: number): string => `${position} ${test.path}`;
    const rearm = (): void => {
      clearTimeout(watchdog);
      const limits = [...running.values()].map(({ limit }) => limit);
      watchdog = setTimeout(
        () => this.stop(),
        Math.min(LONGEST_DELAY, limits.length > 0 ? Math.max(...limits) : MOST_MS_BETWEEN_TESTS),
      );
    };
    return new Promise((resolve) => {
      const finish = (error: string | undefined, fatal: readonly number[]): void => {
        clearTimeout(watchdog);
        child.off("message", onEvent).off("close", onDeath);
        for (const position of fatal) statuses.set(position, "failed");
        resolve({ tests, error, statuses, fatal, counters, facts });
      };
      const onDeath = (): void => {
        const next = (plan.order ?? declaredOrder(tests ?? []))
          .filter((position) => !statuses.has(position))
          .slice(0, 1);
        finish(
          "Its process ended, or stopped answering.",
          !tests ? [] : running.size > 0 ? [...running.keys()] : next,
        );
      };
      const onEvent = (event: TrialEvent): void => {
        if (event.type === "finished") {
          finish(event.error, []);
          return event.isReusable ? undefined : this.stop();
        }
        if (event.type === "loaded") tests = event.tests;
        else if (event.type === "facts") facts = event.facts;
        else if (event.type === "started") {
          const { position, timeout } = event;
          // Jest lets a test that blocks the thread, or a property, pass after its time limit.
          const longest = this.#longest.get(keyOf(position));
          running.set(position, {
            since: now(),
            limit: longest === undefined || plan.watched ? 12 * timeout + 5000 : timeout + 5 * longest + 1000,
          });
          if (event.counters) counters[position] = event.counters;
        } else if (event.type === "ended") {
          const key = keyOf(event.position);
          this.#longest.set(
            key,
            Math.max(this.#longest.get(key) ?? 0, now() - (running.get(event.position)?.since ?? now())),
          );
          running.delete(event.position);
          statuses.set(event.position, event.status);
        } else return;
        rearm();
      };
      child.on("message", onEvent).on("close", onDeath);
      rearm();
      const { config, moduleMap } = test.context;
      child.send({
        ...jobFor(test, this.globalConfig, plan),
        moduleMap: this.#knownProjects.has(config.id) ? undefined : moduleMap.toJSON(),
      });
      this.#knownProjects.add(config.id);
    });
  }

  /** Also ends what its tests have started. */
  stop(): void {
    const child = this.#child;
    this.#child = undefined;
    if (!child?.pid) return;
    if (process.platform !== "win32") signal(-child.pid, "SIGKILL");
    else if (child.exitCode === null && child.signalCode === null) killTreeOnWindows(child.pid);
  }

  #start(): ChildProcess {
    this.#knownProjects.clear();
    const child = fork(require.resolve("./worker/main"), {
      detached: process.platform !== "win32",
      stdio: ["ignore", "ignore", "ignore", "ipc"],
      execArgv: inheritedFlags(process.execArgv),
      env: { ...process.env, JEST_WORKER_ID: String(this.id) },
    });
    child.on("message", (message) => eventIn(message) === LISTEN_EVENT && this.listen());
    // A failure to start it or to reach it is followed by its close.
    child.on("error", () => undefined);
    return child.on("exit", () => this.#child === child && this.stop());
  }
}
