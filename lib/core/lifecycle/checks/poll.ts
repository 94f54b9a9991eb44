import { inspect } from "node:util";
import { isRecord, MILLISECONDS, readOptions } from "../../../util/options";
import type { Site } from "../../model/context";
import { errorAt } from "../../model/site";
import { Clock, nextTimer, now } from "../steps/clock";
import { SkipSignal } from "../steps/skip";
import type { Attempt } from "../steps/test-attempt";
import { PollTry } from "./poll-try";
import { callerIn, record, track, type Caller } from "./unfinished";

export interface Polling {
  readonly timeout: number;
  readonly interval: number;
}

/** One call of `t.eventually` or `t.until`. */
export interface PollCall extends Polling {
  readonly verb: "t.eventually" | "t.until";
  readonly check: () => unknown;
  readonly site: Site;
}

/** A try that has finished. */
interface Tried {
  readonly pollTry: PollTry;
  readonly outcome: Awaited<ReturnType<PollTry["run"]>>;
}

const FAKE_TIMERS =
  "\nJest's fake timers are on, and a poll does not advance them. Call jest.advanceTimersByTime() in the check, or use real timers.";

export function readPolling(options: unknown, refuse: (mistake: string) => never): Polling {
  const got = (what: string): never =>
    refuse(`got ${what}. Pass { timeout, interval }, each in milliseconds and at least 0.`);
  if (!isRecord(options)) return got(`${inspect(options)} as its options`);
  const { timeout = 1000, interval = 50 } = readOptions<Polling>(
    options,
    { timeout: MILLISECONDS, interval: MILLISECONDS },
    {
      unknown: (name) => got(`the unknown option "${name}"`),
      invalid: (name, value) => got(`${inspect(value)} as its ${name}`),
    },
  );
  return { timeout, interval };
}

export function poll(attempt: Attempt, call: PollCall): Promise<unknown> {
  const caller = callerIn(attempt);
  const running = new Poll(caller, call);
  const polled = running.run();
  // A promise of its own, so that Jest still hears of a rejection that the caller ignores.
  const result = new attempt.dependencies.realm.Promise((resolve, reject) => {
    polled.then(resolve, reject);
  });
  const silence = (): void => {
    result.catch(() => undefined);
  };
  const onOrphaned = (error: unknown): void => {
    silence();
    const skip = SkipSignal.read(error);
    if (skip) attempt.skip ??= skip;
    else if (!running.isAbandoned) record(caller, error);
  };
  const abandon = (): void => {
    silence();
    running.abandon();
  };
  const onJoined = (): void => {
    polled.catch(onOrphaned);
  };
  track(caller, { verb: `${call.verb}()`, site: call.site, work: polled, onJoined, abandon });
  return result;
}

class Poll {
  isAbandoned = false;
  #tries = 0;
  #last: Tried | undefined;
  #longestTry = 0;
  #interrupt: (() => void) | undefined;
  readonly #deadline: number;

  constructor(
    private readonly caller: Caller,
    private readonly call: PollCall,
  ) {
    this.#deadline = now() + call.timeout;
  }

  async run(): Promise<unknown> {
    for (let isLast = false; await this.#tryOnce();) {
      const left = this.#deadline - now();
      if (this.#isSettled() || isLast || left <= 0) break;
      isLast = left <= this.call.interval;
      const pause = Math.min(this.call.interval, left);
      // Even with no interval, timers and I/O get their turn.
      await (pause > 1 ? this.#within(pause, new Promise(() => undefined)) : nextTimer());
      if (this.isAbandoned) break;
    }
    return this.#conclude();
  }

  /** A step has run out of time, so what the poll throws later would not be shown. */
  abandon(): void {
    this.isAbandoned = true;
    this.#interrupt?.();
    const { attempt } = this.caller;
    if (!this.#last || !attempt.timedOut || attempt.ended) return;
    const { outcome, pollTry } = this.#last;
    for (const error of [...pollTry.failures, ...("error" in outcome ? [outcome.error] : [])])
      record(this.caller, this.#explain(error, ", until the test ran out of time"));
  }

  /** Returns whether the try finished. */
  async #tryOnce(): Promise<boolean> {
    const { check, timeout, interval } = this.call;
    this.#tries++;
    this.#last?.pollTry.discard();
    const pollTry = new PollTry();
    const startedAt = now();
    // A try that is under way at the deadline may finish, unless it takes much longer than the earlier ones did.
    const grace = this.#last ? Math.min(timeout, 2 * this.#longestTry + Math.max(interval, 50)) : 0;
    let outcome = await this.#within(Math.max(0, this.#deadline - startedAt) + grace, pollTry.run(check));
    if (!outcome) return false;
    this.#longestTry = Math.max(this.#longestTry, now() - startedAt);
    const error = "value" in outcome && this.#whyNotYet(outcome.value, pollTry);
    if (error) outcome = { error };
    this.#last = { pollTry, outcome };
    return true;
  }

  #whyNotYet(value: unknown, { hasAsserted, failures }: PollTry): Error | undefined {
    const { verb } = this.call;
    if (value) return undefined;
    const gave = `The check of ${verb}() gave ${inspect(value)}.`;
    if (verb === "t.until") return this.#error(gave);
    if (!hasAsserted && failures.length === 0)
      return this.#error(`${gave} A check with no expect() must return true.`);
    return value === false ? this.#error(gave) : undefined;
  }

  #isSettled(): boolean {
    const { outcome, pollTry } = this.#last as Tried;
    if ("error" in outcome) return SkipSignal.read(outcome.error) !== undefined;
    return pollTry.failures.length === 0 && !pollTry.isUnsettled;
  }

  #conclude(): unknown {
    const { verb, timeout } = this.call;
    const ending = ` in ${timeout} ms`;
    const unfinished = (): Error =>
      this.#explain(
        this.#error(`The check of ${verb}() did not finish. See that what it waits for settles.`),
        ending,
      );
    if (!this.#last) throw unfinished();
    const { outcome, pollTry } = this.#last;
    pollTry.keep();
    if (!this.isAbandoned)
      for (const error of pollTry.failures) record(this.caller, this.#explain(error, ending));
    if ("error" in outcome) throw this.#explain(outcome.error, ending);
    // The snapshot that it wrote was undone for a try that never finished.
    if (this.isAbandoned || pollTry.isDiscarded) throw unfinished();
    return outcome.value;
  }

  /** The result of `work`, or undefined if it takes longer than that or the poll is abandoned. */
  #within<Result>(milliseconds: number, work: Promise<Result>): Promise<Result | undefined> {
    const clock = new Clock(milliseconds);
    return new Promise<Result | undefined>((resolve) => {
      this.#interrupt = (): void => resolve(undefined);
      clock.start(this.#interrupt);
      void work.then(resolve);
    }).finally(() => clock.stop());
  }

  #error(message: string): Error {
    return errorAt(this.call.site, message, this.caller.attempt.dependencies.realm.Error);
  }

  #explain<Thrown>(error: Thrown, ending: string): Thrown {
    const { attempt } = this.caller;
    const hint = attempt.dependencies.hasFakeTimers?.() ? FAKE_TIMERS : "";
    attempt.explain(
      error,
      `${this.call.verb}() tried ${this.#tries} ${this.#tries === 1 ? "time" : "times"}${ending}.${hint}`,
    );
    return error;
  }
}
