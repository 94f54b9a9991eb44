import type { JestEnvironment } from "@jest/environment";
import { giveUpSlot, handlersOf, inTurn, type Handler } from "../../host/internals/handlers";
import { timingsFolderOf } from "../../host/internals/reporter-options";
import type { Realm } from "../../lifecycle/steps/plan";
import { unmocked } from "../../model/unmocked";
import { HOST, type Host } from "../../types/host";
import type { Sandbox, TestFile } from "../test-file";
import type { Engine } from "./engine";

let loaded: typeof import("./engine") | undefined;

function engineModule(): typeof import("./engine") {
  return (loaded ??= unmocked(() => require("./engine") as typeof import("./engine")));
}

/** Until a file uses fixtures, this loads nothing and ignores every event, unless a watcher is on. */
export function eventHandler(environment: JestEnvironment, file: TestFile): Handler {
  let engine: Engine | undefined;
  let jestsLastHandler: Handler | undefined;
  const watching = needsWatching(file)
    ? unmocked(() =>
        (require("../watchers/watch") as typeof import("../watchers/watch")).watch(file, environment),
      )
    : undefined;

  const offerHost = (sandbox: Sandbox): void => {
    const started = (): Engine => (engine ??= new (engineModule().Engine)(file, sandbox, jestsLastHandler));
    const host: Host = {
      rootContext: (call) => started().rootContext(call),
      forEachTest: (verb, args) => started().forEachTest(verb, args),
      falseAssumption: (reason) => engineModule().falseAssumption(reason),
      define: (declaration) => void engineModule().definitionOf(declaration, file.path),
    };
    // A getter, because Jest 30 takes apart the values of a sandbox's globals when its file ends.
    Object.defineProperty(environment.global, HOST, { get: (): Host => host, configurable: true });
  };
  const toEngine: Handler = (event) => engine?.handle(event);
  const work = watching ? inTurn(toEngine, watching.handle) : toEngine;

  return function minutestHandler(event, state): void | Promise<void> {
    if (event.name === "run_start")
      return giveUpSlot(environment, minutestHandler, engine || watching ? work : undefined)?.(event, state);
    // The first hook is Jest's own, added before any set-up file could add a handler.
    if (event.name === "add_hook") jestsLastHandler ??= handlersOf(environment).at(-1);
    if (event.name === "setup") {
      const watchers = watching?.watchers ?? {};
      offerHost({ environment, state, globals: event.runtimeGlobals, realm: realmOf(environment), watchers });
    }
    return work(event, state);
  };
}

function needsWatching({ options, globalConfig }: TestFile): boolean {
  return (
    options.logs === "failed" || options.detectOpenResources || timingsFolderOf(globalConfig) !== undefined
  );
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
