import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";
import type { Realm } from "../lifecycle/plan";
import type { Host } from "../types/host";
import type { Engine } from "./engine";
import type { Sandbox, TestFile } from "./test-file";

export type Handler = (event: Circus.Event, state: Circus.State) => void | Promise<void>;

/** Until a file calls `rootContext`, this loads nothing and ignores every event. */
export function eventHandler(environment: JestEnvironment, file: TestFile): Handler {
  let engine: Engine | undefined;

  const offerHost = (sandbox: Sandbox): void => {
    const started = (): Engine => {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
      engine ??= new (require("./engine") as typeof import("./engine")).Engine(file, sandbox);
      return engine;
    };
    const host: Host = {
      rootContext: (verb, mode, args) => started().rootContext(verb, mode, args),
      falseAssumption: (reason) => started().falseAssumption(reason),
    };
    // A getter, because Jest 30 takes apart the values of a sandbox's globals when its file ends.
    Object.defineProperty(environment.global, Symbol.for("minutest-jest.host"), {
      get: (): Host => host,
      configurable: true,
    });
  };

  return function minutestHandler(event, state): void | Promise<void> {
    if (!engine && event.name === "run_start") return withdraw(environment, event, state);
    if (event.name === "setup")
      offerHost({ state, globals: event.runtimeGlobals, realm: realmOf(environment) });
    return engine?.handle(event);
  };
}

/**
 * Each handler costs each event a promise, so ours leaves a file that has no fixtures.
 * This is the list that Jest 30's `removeEventHandler` edits. Jest 29 offers none.
 * Combined with an environment's own handler, ours is in the list under another name, and stays.
 */
function withdraw(
  { global }: JestEnvironment,
  event: Circus.Event,
  state: Circus.State,
): void | Promise<void> {
  const handlers = (Reflect.get(global, Symbol.for("EVENT_HANDLERS")) ?? []) as Handler[];
  const index = handlers.findIndex(({ name }) => name === "bound minutestHandler");
  if (index < 0) return;
  handlers.splice(index, 1);
  // Jest is part-way through the list, and will now step over the handler that took our place.
  return handlers[index]?.(event, state);
}

function realmOf({ global }: JestEnvironment): Realm {
  const { Array, Error, Object, Promise, Symbol } = global;
  return {
    Array,
    Error,
    Object,
    Promise,
    Symbol,
    get AbortController(): typeof AbortController {
      return (global as Partial<Realm>).AbortController ?? AbortController;
    },
  };
}
