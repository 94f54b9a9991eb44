import type { Step } from "../../model/context";
import type { ScopeKind } from "../../model/definition";
import { subjectOf } from "../../model/step";
import type { Asker, Awaited, Wait } from "../steps/asker";
import type { Realm } from "../steps/plan";
import type { Run } from "../steps/run";
import { SkipSignal } from "../steps/skip";
import { isThenable } from "../steps/thenables";
import { Turn } from "../steps/turn";

/** `chain` leads from the value that was asked for to the one whose factory threw. */
type Outcome = { readonly value: unknown } | { readonly error: unknown; readonly chain: readonly Step[] };

interface Waiter extends Wait {
  readonly turn: Asker | undefined;
  readonly deliver: (outcome: Outcome) => void;
}

/** Where a value lives. */
export interface Owner {
  readonly kind: ScopeKind;
  defer(run: Run, step: Step): void;
}

/** A `shared` value or a named fixture: built once, and handed to each step that asks. */
export class Build implements Awaited {
  outcome: Outcome | undefined;
  #turn: Turn | undefined;
  readonly #waiters: Set<Waiter> = new Set();
  /** Above zero while a limit other than its waiters' bounds the build. Their clocks stand still meanwhile. */
  #shields: number;

  constructor(
    readonly run: Run,
    readonly step: Step,
    readonly owner: Owner,
  ) {
    this.#shields = this.hasOwnLimit ? 1 : 0;
  }

  get hasOwnLimit(): boolean {
    return this.step.kind !== "shared" || Boolean(this.step.timeout);
  }

  start(t: unknown): void {
    const { run, step } = this;
    const turn = (this.#turn = new Turn(run, step, this));
    const succeed = (value: unknown): void => {
      // The factory may have caught its own skip.
      if (run.skip && this.owner.kind !== "test") this.fail(SkipSignal.of(run.skip));
      else this.#finish({ value });
    };
    try {
      const result = turn.call(() => step.callback.call(undefined, t));
      if (!isThenable(result)) return succeed(result);
      run.noteAwaited(step, result);
      Promise.resolve(result).then(succeed, (error: unknown) => this.fail(error));
    } catch (error) {
      return this.fail(error);
    }
    if (!this.hasOwnLimit) return;
    turn.clock.start(() => {
      const error = turn.expire();
      this.fail(error);
      run.abortController.abort(error);
    });
  }

  /** The value, for the step that has `turn`. */
  ask(turn: Asker | undefined, realm: Realm): Promise<unknown> {
    let resolve!: (value: unknown) => void;
    let reject!: (error: unknown) => void;
    const promise = new realm.Promise((...settlers) => ([resolve, reject] = settlers));
    const deliver = (outcome: Outcome): void => {
      if ("value" in outcome) return resolve(outcome.value);
      if (turn && !turn.expiry) turn.run.blame(outcome.error, outcome.chain, this.run.awaited);
      reject(outcome.error);
    };
    const withhold = (error: Error): void => {
      // The time-out has been reported already.
      promise.catch(() => undefined);
      reject(error);
    };
    if (turn?.expiry) withhold(turn.expiry);
    else if (this.outcome) deliver(this.outcome);
    else this.#enqueue(turn?.finished ? undefined : turn, deliver, withhold);
    return promise;
  }

  /** Resolves when the build has ended, whichever way. */
  ended(): Promise<unknown> {
    return new Promise((resolve) => (this.outcome ? resolve(undefined) : this.#enqueue(undefined, resolve)));
  }

  fail(error: unknown): void {
    const inner = this.run.chainOf(error) ?? [];
    this.#finish({ error, chain: [this.step, ...inner] });
  }

  /** Adds a clean-up to this value's scope. */
  defer(callback: () => unknown): void {
    this.owner.defer(this.run, { ...this.step, kind: "defer", callback, origin: this.step });
  }

  shield(): void {
    if (this.#shields++ === 0) for (const { turn } of this.#waiters) turn?.hold();
  }

  unshield(): void {
    if (--this.#shields === 0) for (const { turn } of this.#waiters) turn?.release();
  }

  pathTo(target: Awaited, seen: Set<Awaited> = new Set()): Awaited[] | undefined {
    if (this === target) return [this];
    if (this.outcome || seen.has(this)) return undefined;
    seen.add(this);
    for (const { build } of this.#turn?.waits ?? []) {
      const rest = build.pathTo(target, seen);
      if (rest) return [this, ...rest];
    }
    return undefined;
  }

  #enqueue(turn: Asker | undefined, deliver: Waiter["deliver"], withhold?: (error: Error) => void): void {
    const cancel = (error: Error): void => {
      this.#dismiss(waiter);
      withhold?.(error);
    };
    const waiter: Waiter = { build: this, turn, deliver, cancel };
    this.#waiters.add(waiter);
    if (!turn) return;
    (turn.waits ??= new Set()).add(waiter);
    turn.stopwatch?.pause();
    if (this.#shields > 0) turn.hold();
  }

  #dismiss(waiter: Waiter): void {
    this.#waiters.delete(waiter);
    waiter.turn?.waits?.delete(waiter);
    waiter.turn?.stopwatch?.resume();
    if (this.#shields > 0) waiter.turn?.release();
  }

  #finish(outcome: Outcome): void {
    if (this.outcome || !this.#turn) return;
    this.outcome = outcome;
    this.#turn.finish();
    this.#turn.clock.stop();
    if ("value" in outcome && this.owner.kind !== "test") this.run.surroundings.onShared?.(outcome.value);
    for (const waiter of this.#waiters) {
      this.#dismiss(waiter);
      waiter.deliver(outcome);
    }
  }
}

export function describeCycle(path: readonly Awaited[]): string {
  const names = [...path, ...path.slice(0, 1)].map(({ step }) =>
    step.kind === "named" ? `"${step.name}"` : subjectOf(step),
  );
  return (
    `Fixtures ask for each other in a cycle: ${names.join(" → ")}. ` +
    "Move what they have in common into another fixture, and have each ask for that."
  );
}
