import { AsyncLocalStorage } from "node:async_hooks";
import { subjectOf, type Step } from "../../model/context";
import { errorAt } from "../../model/site";
import { Clock, Stopwatch } from "./clock";
import type { PendingValue, Wait, WaitingStep } from "./plan";
import { SkipSignal } from "./skip";
import type { Attempt } from "./test-attempt";

// assume() and a shared value are called without `t`, perhaps after an await, and beside concurrent tests.
const storage: AsyncLocalStorage<StepExecution> = new AsyncLocalStorage();

/** One call of one step. */
export class StepExecution implements WaitingStep {
  /** Is told the time limit of each step as it starts, for whatever watches this process from outside. */
  static onStart: ((limit: number) => void) | undefined;
  readonly clock: Clock;
  readonly stopwatch: Stopwatch | undefined;
  waits: Set<Wait> | undefined;
  finished = false;
  /** Set once the step has been given up. Nothing that it does later counts. */
  expiry: Error | undefined;
  /** Set while the lifecycle waits for the step's promise. It makes the lifecycle go on without it. */
  stopWaiting: (() => void) | undefined;

  constructor(
    readonly attempt: Attempt,
    readonly step: Step,
    readonly build?: PendingValue,
  ) {
    this.clock = new Clock(step.timeout || attempt.plan.timeout);
    const { onTimed } = attempt.dependencies;
    this.stopwatch = onTimed && new Stopwatch(step, onTimed);
  }

  /** The step whose code is running, or whose code started what is. */
  static get current(): StepExecution | undefined {
    return storage.getStore();
  }

  /** Following async contexts slows every promise, and the next file may have no fixtures. */
  static stopFollowing(): void {
    storage.disable();
  }

  /** Whether the code that it started still counts as its own. A step that ran out of time keeps its code for good. */
  get isActive(): boolean {
    return this.expiry !== undefined || !(this.attempt.plan.test ? this.attempt.ended : this.finished);
  }

  call(callback: () => unknown): unknown {
    const { enter } = this.attempt.dependencies;
    StepExecution.onStart?.(this.clock.limit);
    return enter ? storage.run(this, enter, callback) : storage.run(this, callback);
  }

  finish(): void {
    this.finished = true;
    this.stopwatch?.stop();
  }

  hold(): void {
    this.clock.hold();
    this.build?.pauseWaiters();
  }

  release(): void {
    this.clock.release();
    this.build?.resumeWaiters();
  }

  /** Gives the step up for its time limit, and returns the error that says so. */
  expire(): Error {
    const [wait] = this.waits ?? [];
    const remedy = wait
      ? `, while it waited for ${subjectOf(wait.build.step)}.\nGive that value a limit of its own, as in shared(build, 60_000).`
      : `.\nCheck that each promise it waits for settles, or raise ${this.#ownerOfLimit()} timeout.`;
    const message = `Exceeded timeout of ${this.clock.limit} ms in ${subjectOf(this.step)}${remedy}`;
    const error = errorAt(this.step.site, message, this.attempt.dependencies.realm.Error);
    this.#giveUp(error);
    return error;
  }

  /** Gives the step up for an uncaught error, after which its promise may never settle. */
  interrupt(cause: unknown): void {
    if (this.finished || !this.stopWaiting) return;
    const { attempt } = this;
    const reason = new attempt.dependencies.realm.Error("An uncaught error has ended the step.", { cause });
    this.stopWaiting();
    this.#giveUp(reason);
    attempt.abort(reason);
  }

  /** What the step waits for is never handed to it, or it would wake in the middle of another test. */
  #giveUp(reason: Error): void {
    this.expiry = reason;
    for (const each of this.waits ?? []) each.cancel(reason);
    this.attempt.timedOut = true;
  }

  #ownerOfLimit(): string {
    const { kind, timeout } = this.step;
    // A scenario's step or a rule has set the clock to its own limit.
    if (this.clock.limit !== (timeout || this.attempt.plan.timeout)) return "the failed step's own";
    return timeout || kind === "named" || kind === "override" ? "its" : "the test's";
  }
}

/** What `assume(false)` throws. It is recorded as well, in case the user's own code catches it. */
export function falseAssumption(reason: string | undefined): Error {
  const skip = { assumption: true, reason };
  const execution = StepExecution.current;
  if (execution && !execution.expiry && !execution.attempt.ended) execution.attempt.skip ??= skip;
  return SkipSignal.of(skip);
}
