import { inspect } from "node:util";
import type { Site } from "../../model/context";
import { errorAt } from "../../model/site";
import { Clock, nextTimer, now } from "../steps/clock";
import type { Run } from "../steps/run";
import { SkipSignal } from "../steps/skip";
import { callingStep, record, track } from "./unfinished";

export interface Polling {
  readonly timeout: number;
  readonly interval: number;
}

type Outcome = { readonly value: unknown } | { readonly error: unknown };

/** The options with their defaults, or what is wrong with them. */
export function readPolling(options: unknown): Polling | string {
  const remedy = "Pass { timeout, interval }, each in milliseconds and at least 0.";
  if (typeof options !== "object" || options === null)
    return `got ${inspect(options)} as its options. ${remedy}`;
  const { timeout = 1000, interval = 50, ...others } = options as Record<string, unknown>;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) return `got the unknown option "${unknown}". ${remedy}`;
  for (const [name, value] of Object.entries({ timeout, interval }))
    if (typeof value !== "number" || !(value >= 0)) return `got ${inspect(value)} as its ${name}. ${remedy}`;
  return { timeout, interval } as Polling;
}

/** `t.eventually`. `site` is the line that called it. */
export function eventually(run: Run, check: () => unknown, polling: Polling, site: Site): Promise<unknown> {
  const step = callingStep(run);
  const polled = poll(run, check, polling, site);
  // A promise of its own, so that Jest still hears of a rejection that the caller ignores.
  const result = new run.surroundings.realm.Promise((resolve, reject) => void polled.then(resolve, reject));
  track(run, step, polled, (error) => {
    result.catch(() => undefined);
    const skip = SkipSignal.read(error);
    if (skip) run.skip ??= skip;
    else if (!run.timedOut) record(run, step, error);
  });
  return result;
}

async function poll(
  run: Run,
  check: () => unknown,
  { timeout, interval }: Polling,
  site: Site,
): Promise<unknown> {
  const { signal } = run.abortController;
  const failure = (message: string): Error => errorAt(site, message, run.surroundings.realm.Error);
  const deadline = now() + timeout;
  const [limit, pause] = [new Clock(timeout), new Clock(interval)];
  let stop!: () => void;
  const stopped = new Promise<undefined>((resolve) => (stop = (): void => resolve(undefined)));
  limit.start(stop);
  let last: { readonly error: unknown } | undefined;
  let tries = 0;
  const explain = (error: unknown, ending: string): void =>
    run.explain(error, `t.eventually() tried ${tries} ${tries === 1 ? "time" : "times"}${ending}.`);
  // The step has been given up, so what it throws later would not be shown.
  const onAbort = (): void => {
    stop();
    if (!last || !run.timedOut || run.ended) return;
    explain(last.error, ", until the test ran out of time");
    record(run, run.step, last.error);
  };
  signal.addEventListener("abort", onAbort);
  try {
    do {
      tries++;
      const outcome = await Promise.race([tryOnce(check), stopped]);
      if (!outcome) break;
      if ("value" in outcome && outcome.value !== false) return outcome.value;
      last = "error" in outcome ? outcome : { error: failure("The check of t.eventually() gave false.") };
      if (SkipSignal.read(last.error)) throw last.error;
      pause.restart();
      // Even with no interval, timers and I/O get their turn.
      await Promise.race([
        interval > 1 ? new Promise<void>((resolve) => pause.start(resolve)) : nextTimer(),
        stopped,
      ]);
      pause.stop();
    } while (now() < deadline - 1 && !signal.aborted);
  } finally {
    limit.stop();
    signal.removeEventListener("abort", onAbort);
  }
  const error = last
    ? last.error
    : failure("The check of t.eventually() did not finish. See that what it waits for settles.");
  if (!signal.aborted) explain(error, ` in ${timeout} ms`);
  throw error;
}

async function tryOnce(check: () => unknown): Promise<Outcome> {
  try {
    return { value: await check() };
  } catch (error) {
    return { error };
  }
}
