import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";
import type { Realm } from "../../../core/lifecycle/steps/plan";
import { HOST, type Host } from "../../../core/types/host";
import { chargeRejectionToFile, reportRejections } from "../../../host/circus/entries";
import { giveUpSlot, handlersOf, inSequence, type Handler } from "../../../host/circus/handlers";
import { timingsFolderOf } from "../../../host/jest/config";
import { lazy, unmocked } from "../../../util/unmocked";
import type { RunningTests } from "../running-tests";
import type { TestFile } from "../test-file";
import { watchVariables } from "../variables";
import { WatchedExpect } from "../watched-expect";
import type { Engine } from "./engine";

// A registered symbol, since a monorepo may load two copies of this package.
const ATTACHED: unique symbol = Symbol.for("minutest-jest.attached");

type Marked = Handler & { [ATTACHED]?: true };

/** Adds our event handler to `environment`, once, and keeps the environment's own. */
export function attach(environment: JestEnvironment, describeFile: () => TestFile): void {
  const own = environment.handleTestEvent as Marked | undefined;
  if (own?.[ATTACHED]) return;
  watchVariables(environment.global);
  const ours = eventHandler(environment, unmocked(describeFile));
  const handler: Marked = own ? combined(own.bind(environment), ours) : ours;
  handler[ATTACHED] = true;
  environment.handleTestEvent = handler;
}

function combined(own: Handler, ours: Handler): Handler {
  const oursLast = inSequence(own, ours);
  const oursFirst = inSequence(ours, own);
  // Ours comes last here, to see any time limit that theirs sets, and first elsewhere, so theirs sees our results.
  return (event, state) => (event.name === "test_fn_start" ? oursLast : oursFirst)(event, state);
}

const engineModule = lazy(() => require("./engine") as typeof import("./engine"));
const runningModule = lazy(() => require("../running-tests") as typeof import("../running-tests"));
const watchModule = lazy(() => require("../watchers/watch") as typeof import("../watchers/watch"));

/** Until a file uses fixtures, this loads nothing and ignores every event, unless `strict` or a watcher is on. */
export function eventHandler(environment: JestEnvironment, file: TestFile): Handler {
  let engine: Engine | undefined;
  let jestsLastHandler: Handler | undefined;
  let hasFinished = false;
  const lateRejections: object[] = [];
  let running: RunningTests | undefined;
  const runningTests = (): RunningTests => (running ??= new (runningModule().RunningTests)());
  const watching = needsWatching(file)
    ? unmocked(() => watchModule().watch(file, environment, runningTests()))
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
        engineModule().readDefinition(declaration, file.path);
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
    if (event.name === "error" && event.promise && hasFinished) {
      chargeRejectionToFile(state, event.promise, event.error);
      lateRejections.push(event.promise);
    }
    return engine?.handle(event);
  };
  const toAll = watching ? inSequence(toEngine, watching.handle) : toEngine;
  const finishFile = inSequence(toAll, (_, state) => reportRejections(state, lateRejections));
  const work: Handler = (event, state) => (event.name === "run_finish" ? finishFile : toAll)(event, state);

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
