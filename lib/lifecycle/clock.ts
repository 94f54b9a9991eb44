import timers from "node:timers";

// Taken now, and from outside Jest's sandbox, so that fake timers never replace them.
const { setTimeout, clearTimeout } = timers;

/** Node fires a timer with a longer delay at once. */
export const LONGEST_DELAY: number = 2 ** 31 - 1;

/** One step's time limit. It holds a timer only while that step is being waited for. */
export class Clock {
  #timer: NodeJS.Timeout | undefined;
  #onExpiry: (() => void) | undefined;
  #paused: boolean = false;

  constructor(private readonly limit: number) {}

  start(onExpiry: () => void): void {
    this.#onExpiry = onExpiry;
    if (!this.#paused) this.restart();
  }

  pause(): void {
    this.#paused = true;
    clearTimeout(this.#timer);
  }

  /** Grants the whole limit afresh. */
  restart(): void {
    this.#paused = false;
    clearTimeout(this.#timer);
    if (this.#onExpiry) this.#timer = setTimeout(this.#onExpiry, Math.min(this.limit, LONGEST_DELAY));
  }

  stop(): void {
    this.#onExpiry = undefined;
    clearTimeout(this.#timer);
  }
}
