import { subjectOf, type ScopeKind, type Step } from "../../model/context";
import { isThenable } from "../steps/coroutine";
import type { PendingValue, Realm, Wait, WaitingStep } from "../steps/plan";
import { SkipSignal } from "../steps/skip";
import { StepExecution } from "../steps/step-execution";
import type { Attempt } from "../steps/test-attempt";

/** `chain` leads from the value that was asked for to the one whose factory threw. */
type Settled = { readonly value: unknown } | { readonly error: unknown; readonly chain: readonly Step[] };

interface Waiter extends Wait {
  readonly execution: WaitingStep | undefined;
  readonly deliver: (outcome: Settled) => void;
}

/** Where a value lives. */
export interface Owner {
  readonly kind: ScopeKind;
  defer(build: Build, step: Step): void;
}

/** A `shared` value or a named fixture: built once, and handed to each step that asks. */
export class Build implements PendingValue {
  outcome: Settled | undefined;
  /** The values of the same scope that have asked for this one, and so close before it. */
  readonly dependants: Set<Build> = new Set();
  /** How many of its clean-ups have yet to run. */
  cleanUps = 0;
  /** Its tear-down has begun, or that of a value which it asked for. */
  isClosed = false;
  #execution: StepExecution | undefined;
  readonly #waiters: Set<Waiter> = new Set();
  /** Above zero while a limit other than its waiters' bounds the build. Their clocks stand still meanwhile. */
  #pauses: number;

  constructor(
    readonly attempt: Attempt,
    readonly step: Step,
    readonly owner: Owner,
  ) {
    this.#pauses = this.hasOwnLimit ? 1 : 0;
  }

  get hasOwnLimit(): boolean {
    return this.step.kind !== "shared" || Boolean(this.step.timeout);
  }

  start(t: unknown): void {
    const { attempt, step } = this;
    const execution = (this.#execution = new StepExecution(attempt, step, this));
    const succeed = (value: unknown): void => {
      // The factory may have caught its own skip.
      if (attempt.skip && this.owner.kind !== "test") this.fail(SkipSignal.of(attempt.skip));
      else this.#finish({ value });
    };
    try {
      const result = execution.call(() => step.callback.call(undefined, t));
      if (!isThenable(result)) return succeed(result);
      attempt.noteAwaited(step, result);
      Promise.resolve(result).then(succeed, (error: unknown) => this.fail(error));
    } catch (error) {
      return this.fail(error);
    }
    if (!this.hasOwnLimit) return;
    execution.clock.start(() => {
      const error = execution.expire();
      this.fail(error);
      attempt.abort(error);
    });
  }

  /** The value, for the step that asks in `execution`. */
  ask(execution: WaitingStep | undefined, realm: Realm): Promise<unknown> {
    let resolve!: (value: unknown) => void;
    let reject!: (error: unknown) => void;
    const promise = new realm.Promise((...settlers) => ([resolve, reject] = settlers));
    const deliver = (outcome: Settled): void => {
      if ("value" in outcome) {
        execution?.attempt.noteGiven(this.step, outcome.value);
        return resolve(outcome.value);
      }
      if (execution && !execution.expiry)
        execution.attempt.attribute(outcome.error, outcome.chain, this.attempt.awaited);
      reject(outcome.error);
    };
    const withhold = (error: Error): void => {
      // The time-out has been reported already.
      promise.catch(() => undefined);
      reject(error);
    };
    if (execution?.expiry) withhold(execution.expiry);
    else if (this.outcome) deliver(this.outcome);
    else this.#enqueue(execution?.finished ? undefined : execution, deliver, withhold);
    return promise;
  }

  /** Resolves when the build has ended, whichever way. */
  ended(): Promise<unknown> {
    return new Promise((resolve) => (this.outcome ? resolve(undefined) : this.#enqueue(undefined, resolve)));
  }

  fail(error: unknown): void {
    const chain = [this.step, ...(this.attempt.chainOf(error) ?? [])];
    const skip = this.owner.kind === "test" ? undefined : SkipSignal.read(error);
    // A false assumption here says nothing of a case's values, so it counts as `t.skip()`.
    this.#finish({ error: skip?.assumption ? SkipSignal.of({ ...skip, assumption: false }) : error, chain });
  }

  /** Adds a clean-up to this value's scope. */
  defer(callback: () => unknown): void {
    this.owner.defer(this, { ...this.step, kind: "defer", callback, origin: this.step });
  }

  pauseWaiters(): void {
    if (this.#pauses++ === 0) for (const { execution } of this.#waiters) execution?.hold();
  }

  resumeWaiters(): void {
    if (--this.#pauses === 0) for (const { execution } of this.#waiters) execution?.release();
  }

  pathTo(target: PendingValue, seen: Set<PendingValue> = new Set()): PendingValue[] | undefined {
    if (this === target) return [this];
    if (this.outcome || seen.has(this)) return undefined;
    seen.add(this);
    for (const { build } of this.#execution?.waits ?? []) {
      const rest = build.pathTo(target, seen);
      if (rest) return [this, ...rest];
    }
    return undefined;
  }

  #enqueue(
    execution: WaitingStep | undefined,
    deliver: Waiter["deliver"],
    withhold?: (error: Error) => void,
  ): void {
    const cancel = (error: Error): void => {
      this.#dismiss(waiter);
      withhold?.(error);
    };
    const waiter: Waiter = { build: this, execution, deliver, cancel };
    this.#waiters.add(waiter);
    if (!execution) return;
    (execution.waits ??= new Set()).add(waiter);
    execution.stopwatch?.pause();
    if (this.#pauses > 0) execution.hold();
  }

  #dismiss(waiter: Waiter): void {
    this.#waiters.delete(waiter);
    waiter.execution?.waits?.delete(waiter);
    waiter.execution?.stopwatch?.resume();
    if (this.#pauses > 0) waiter.execution?.release();
  }

  #finish(outcome: Settled): void {
    if (this.outcome || !this.#execution) return;
    this.outcome = outcome;
    this.#execution.finish();
    this.#execution.clock.stop();
    if ("value" in outcome && this.owner.kind !== "test") this.attempt.dependencies.onShared?.(outcome.value);
    for (const waiter of this.#waiters) {
      this.#dismiss(waiter);
      waiter.deliver(outcome);
    }
  }
}

export function describeCycle(path: readonly PendingValue[]): string {
  const names = [...path, ...path.slice(0, 1)].map(({ step }) =>
    step.kind === "named" ? `"${step.name}"` : subjectOf(step),
  );
  return (
    `Fixtures ask for each other in a cycle: ${names.join(" → ")}. ` +
    "Move what they have in common into another fixture, and have each ask for that."
  );
}
