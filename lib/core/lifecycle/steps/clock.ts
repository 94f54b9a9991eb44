import type { Step } from "../../model/context";

// These are the globals outside Jest's sandbox. Fake timers replace those inside it, and those of node:timers.
const { setTimeout, clearTimeout, setImmediate } = globalThis;

/** Node fires a timer with a longer delay at once. */
export const LONGEST_DELAY = 2 ** 31 - 1;

// Promise callbacks and ticks can queue each other. This many rounds of them do not count as waiting.
const ROUNDS_OF_GRACE = 10;

/** Real milliseconds. Tests can spy on `performance`, but their `process` is a copy. */
export function now(): number {
  return process.uptime() * 1000;
}

/** Resolves after the pending promise callbacks, and after Node has reported the rejections that none handled. */
export function nextTurnOfLoop(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

export function nextTimer(delay = 0): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, delay));
}

/** Resolves after the pending promise callbacks, before any timer or I/O. */
export function afterMicrotasks(): Promise<void> {
  return new Promise((resolve) => {
    void Promise.resolve().then(() => process.nextTick(resolve));
  });
}

/** One step's time limit, counted from its construction. It holds a timer only while that step is waited for. */
export class Clock {
  #since: number = now();
  #left: number;
  #holds = 0;
  #timer: NodeJS.Timeout | undefined;
  #onExpiry: (() => void) | undefined;
  #armings = 0;

  constructor(public limit: number) {
    this.#left = limit;
  }

  start(onExpiry: () => void): void {
    this.#onExpiry = onExpiry;
    this.#arm();
  }

  /** Stops counting until each hold has been released. */
  hold(): void {
    if (this.#holds++ === 0) this.#left -= now() - this.#since;
    this.#arm();
  }

  release(): void {
    if (--this.#holds === 0) this.#since = now();
    this.#arm();
  }

  /** Grants a whole limit afresh. */
  restart(limit: number = this.limit): void {
    this.limit = this.#left = limit;
    this.#since = now();
    this.#arm();
  }

  stop(): void {
    this.#onExpiry = undefined;
    this.#arm();
  }

  #arm(): void {
    clearTimeout(this.#timer);
    this.#armings++;
    if (!this.#onExpiry || this.#holds > 0) return;
    const left = Math.ceil(this.#left - (now() - this.#since));
    if (left > 0) this.#timer = setTimeout(this.#onExpiry, Math.min(left, LONGEST_DELAY));
    else void this.#expireIfItWaits(this.#armings);
  }

  // As in Jest, a step that was busy past its limit fails only if it goes on to wait for a timer or for I/O.
  async #expireIfItWaits(arming: number): Promise<void> {
    for (let round = 0; round < ROUNDS_OF_GRACE; round++) await afterMicrotasks();
    if (arming === this.#armings) this.#onExpiry?.();
  }
}

export type OnTimed = (step: Step, milliseconds: number, isClosing: boolean) => void;

const CLOSING: readonly Step["kind"][] = ["after", "defer", "jestAfterEach", "fastCheckAfter"];

/** The time that one call of a step spends on its own work. */
export class Stopwatch {
  #since: number = now();
  #spent = 0;
  #pauses = 0;
  #isClosing: boolean;

  constructor(
    private readonly step: Step,
    private readonly report: OnTimed,
  ) {
    this.#isClosing = CLOSING.includes(step.kind);
  }

  pause(): void {
    if (this.#pauses++ === 0) this.#spent += now() - this.#since;
  }

  resume(): void {
    if (--this.#pauses === 0) this.#since = now();
  }

  /** Reports the time so far, and pauses. What an `around` does after that is closing. */
  stop(): void {
    this.pause();
    this.report(this.step, this.#spent, this.#isClosing);
    this.#spent = 0;
    this.#isClosing = true;
  }
}
