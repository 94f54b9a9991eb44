import type { JestEnvironment } from "@jest/environment";
import type { Realm } from "../lifecycle/plan";
import type { Host } from "../types/host";
import type { Engine } from "./engine";
import { giveUpSlot, type Handler } from "./handlers";
import type { Sandbox, TestFile } from "./test-file";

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
    if (event.name === "run_start") {
      return giveUpSlot(environment, minutestHandler, engine?.handle.bind(engine))?.(event, state);
    }
    if (event.name === "setup")
      offerHost({ state, globals: event.runtimeGlobals, realm: realmOf(environment) });
    return engine?.handle(event);
  };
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
