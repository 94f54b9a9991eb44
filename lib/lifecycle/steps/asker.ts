import type { Step } from "../../model/context";

/** A value that is being built, as the steps that wait for it see it. */
export interface Awaited {
  readonly step: Step;
  readonly outcome: object | undefined;
  fail(error: unknown): void;
  /** Stops the clocks of the steps that wait for this value, until `resumeWaiters`. */
  pauseWaiters(): void;
  resumeWaiters(): void;
  /** The builds by which this one waits for `target`, both included. */
  pathTo(target: Awaited, seen?: Set<Awaited>): Awaited[] | undefined;
}

export interface Wait {
  readonly build: Awaited;
  cancel(error: Error): void;
}

/** One call of a step, as a scope that it asks for a value sees it. */
export interface Asker {
  readonly step: Step;
  readonly attempt: { attribute(error: unknown, chain: readonly Step[], awaited?: Step): void };
  /** The value that this step makes, if others wait for it. */
  readonly build?: Awaited | undefined;
  readonly finished: boolean;
  readonly expiry: Error | undefined;
  readonly stopwatch?: { pause(): void; resume(): void } | undefined;
  waits: Set<Wait> | undefined;
  hold(): void;
  release(): void;
}
