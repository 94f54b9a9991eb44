import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";
import { giveUpSlot, handlersOf, inSequence, type Handler } from "../../host/internals/handlers";
import { timingsFolderOf } from "../../host/internals/reporter-options";
import { chargeRejectionToFile } from "../../host/internals/test-entry";
import type { Realm } from "../../lifecycle/steps/plan";
import { HOST, type Host } from "../../types/host";
import { unmocked } from "../../util/unmocked";
import type { RunningTests } from "../running-tests";
import type { TestFile } from "../test-file";
import { WatchedExpect } from "../watched-expect";
import type { Engine } from "./engine";

let loaded: typeof import("./engine") | undefined;

function engineModule(): typeof import("./engine") {
  return (loaded ??= unmocked(() => require("./engine") as typeof import("./engine")));
}

/** Until a file uses fixtures, this loads nothing and ignores every event, unless `strict` or a watcher is on. */
export function eventHandler(environment: JestEnvironment, file: TestFile): Handler {
  let engine: Engine | undefined;
  let jestsLastHandler: Handler | undefined;
  let hasFinished = false;
  let running: RunningTests | undefined;
  const runningTests = (): RunningTests =>
    (running ??= new (unmocked(
      () => require("../running-tests") as typeof import("../running-tests"),
    ).RunningTests)());
  const watching = needsWatching(file)
    ? unmocked(() =>
        (require("../watchers/watch") as typeof import("../watchers/watch")).watch(
          file,
          environment,
          runningTests(),
        ),
      )
    : undefined;

  const offerHost = (setup: Extract<Circus.Event, { name: "setup" }>, state: Circus.State): void => {
    const realm = realmOf(environment);
    const watchedExpect = new WatchedExpect(environment, setup.runtimeGlobals);
    const start = (): Engine => {
      const circus = {
        environment,
        state,
        realm,
        watchedExpect,
        globals: setup.runtimeGlobals,
        running: runningTests(),
        watchers: watching?.watchers ?? {},
      };
      circus.running.follow(setup);
      return new (engineModule().Engine)(file, circus, jestsLastHandler);
    };
    const started = (): Engine => (engine ??= start());
    const host: Host = {
      rootContext: (call) => started().rootContext(call),
      forEachTest: (verb, args) => started().forEachTest(verb, args),
      forAllTests: (verb, args) => started().forAllTests(verb, args),
      falseAssumption: (reason) => engineModule().falseAssumption(reason),
      define: (declaration) => {
        engineModule().definitionOf(declaration, file.path);
      },
    };
    // A getter, because Jest 30 takes apart the values of a sandbox's globals when its file ends.
    Object.defineProperty(environment.global, HOST, { get: (): Host => host, configurable: true });
    if (file.options.strict) started();
  };
  const toEngine: Handler = (event, state) => {
    running?.follow(event);
    if (event.name === "run_finish") hasFinished = true;
    // We may wait here, for a clean-up or for what is still open, when Jest has reported its tests' rejections already.
    if (event.name === "error" && event.promise && hasFinished)
      chargeRejectionToFile(state, event.promise, event.error);
    return engine?.handle(event);
  };
  const work = watching ? inSequence(toEngine, watching.handle) : toEngine;

  return function minutestHandler(event, state): void | Promise<void> {
    if (event.name === "run_start")
      return giveUpSlot(environment, minutestHandler, engine || watching ? work : undefined)?.(event, state);
    // The first hook is Jest's own, added before any set-up file could add a handler.
    if (event.name === "add_hook") jestsLastHandler ??= handlersOf(environment).at(-1);
    if (event.name === "setup") offerHost(event, state);
    return work(event, state);
  };
}

function needsWatching({ options, globalConfig }: TestFile): boolean {
  return (
    options.logs === "failed" || options.detectOpenResources || timingsFolderOf(globalConfig) !== undefined
  );
}

function realmOf({ global }: JestEnvironment): Realm {
  const { Array, Error, Object, Promise, Symbol, Uint8Array } = global;
  return {
    Array,
    Error,
    Object,
    Promise,
    Symbol,
    Uint8Array,
    get AbortController(): typeof AbortController {
      return (global as Partial<Realm>).AbortController ?? AbortController;
    },
  };
}
