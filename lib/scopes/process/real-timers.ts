import type { JestEnvironment } from "@jest/environment";
import timers from "node:timers";
import timerPromises from "node:timers/promises";

const TIMERS: readonly string[] = [
  ...["setTimeout", "clearTimeout", "setInterval", "clearInterval", "setImmediate", "clearImmediate"],
  ...["queueMicrotask", "nextTick", "hrtime", "performance", "Date"],
];

/** Makes Jest's fake timers do nothing. Returns the function that undoes what any other library has faked since. */
export function keepTimersReal(environment: JestEnvironment): () => void {
  const inert = (): never =>
    new Proxy(
      {},
      {
        get: (_, method) => (method === "now" || method === "getRealSystemTime" ? Date.now : (): number => 0),
      },
    ) as never;
  environment.fakeTimers = inert();
  environment.fakeTimersModern = inert();
  const owners: object[] = [environment.global, environment.global.process, timers, timerPromises];
  const originals = owners.flatMap((owner) =>
    TIMERS.filter((name) => name in owner).map((name) => ({
      owner,
      name,
      value: Reflect.get(owner, name) as unknown,
    })),
  );
  return () => {
    for (const { owner, name, value } of originals) Reflect.set(owner, name, value);
  };
}
