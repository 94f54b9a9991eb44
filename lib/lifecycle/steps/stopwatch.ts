import type { Step } from "../../model/context";
import { now } from "./clock";

export type OnTimed = (step: Step, milliseconds: number, isClosing: boolean) => void;

const CLOSING: readonly Step["kind"][] = ["after", "defer", "jestAfterEach", "fastCheckAfter"];

/** The time that one call of a step spends on its own work. */
export class Stopwatch {
  #since: number = now();
  #spent: number = 0;
  #pauses: number = 0;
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
