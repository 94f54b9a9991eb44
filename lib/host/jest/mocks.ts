import type { JestEnvironment } from "@jest/environment";
import timers from "node:timers";
import timerPromises from "node:timers/promises";

/** A `jest.fn()`'s name and calls. The getter and the method are Jest's own. */
export function mockStateOf(fn: object): { name: string; calls: readonly unknown[][] } | undefined {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- called on fn below
  const { get } = Object.getOwnPropertyDescriptor(fn, "mock") ?? {};
  const getMockName: unknown = Object.getOwnPropertyDescriptor(fn, "getMockName")?.value;
  const isJests = (member: unknown): member is () => unknown =>
    typeof member === "function" &&
    /this\._ensureMock(State|Config)\(/.test(Function.prototype.toString.call(member));
  if (!isJests(get) || !isJests(getMockName)) return undefined;
  return { name: String(getMockName()), calls: (get.call(fn) as { calls: unknown[][] }).calls };
}

/** Whether Jest's fake timers, modern or legacy, are on in that sandbox. */
export function hasFakeTimers({ setTimeout }: { readonly setTimeout?: unknown }): boolean {
  return typeof setTimeout === "function" && ("clock" in setTimeout || "_isMockFunction" in setTimeout);
}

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

/** How many results `mockReturnValueOnce` and its kin have left waiting in a mock. */
export function queuedResultsOf({ moduleMocker }: JestEnvironment, mock: object): number {
  const { _mockConfigRegistry: configs } = (moduleMocker ?? {}) as {
    _mockConfigRegistry?: WeakMap<object, { specificMockImpls?: unknown[] }>;
  };
  return configs?.get(mock)?.specificMockImpls?.length ?? 0;
}
