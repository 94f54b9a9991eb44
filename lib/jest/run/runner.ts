import type { Config } from "@jest/types";
import { AsyncResource } from "node:async_hooks";
import { hasOptionsFlag, readProjectsAgain } from "../../host/jest/config";
import {
  runnerClass,
  type FileEnd,
  type Listener,
  type ProjectContext,
  type Test,
  type Watcher,
} from "../../host/jest/runner";
import { codeCacheOf, startMainProcess, withWarmWorkers } from "../../loading/code-cache/start";
import { lazy, unmocked } from "../../util/unmocked";
import type { ApprovedFiles } from "../file/test-file";
import { newAddress } from "../scopes/address";
import type { Broker } from "../scopes/broker";
import {
  APPROVED_EVENT,
  LISTEN_EVENT,
  runsInBand,
  type Address,
  type AddressedConfig,
  type Ask,
  type FixtureRequest,
  type ProjectOptions,
} from "../scopes/protocol";
import { RunResults } from "./run-results";

const OUR_RUNTIME: string = require.resolve("../../runtime");

const brokerModule = lazy(() => require("../scopes/broker") as typeof import("../scopes/broker"));

/** The project's own jest-runner, which also serves the worker and run scopes once a test asks for one. */
export class ScopesRunner extends runnerClass() {
  readonly #globalConfig: Config.GlobalConfig;
  /** The global config, with what a worker needs to reach the scopes. */
  protected readonly workersConfig: AddressedConfig;
  readonly #address: Address;
  readonly #options: ProjectOptions;
  #results: RunResults | undefined;

  constructor(globalConfig: Config.GlobalConfig, ...rest: unknown[]) {
    const minutestScopes = unmocked(newAddress);
    const minutestOptions = {};
    const addressed = Object.freeze<AddressedConfig>({ ...globalConfig, minutestScopes, minutestOptions });
    super(addressed, ...rest);
    this.workersConfig = addressed;
    this.#options = minutestOptions;
    this.#globalConfig = globalConfig;
    this.#address = minutestScopes;
  }

  override on(event: string, listener: Listener): () => void {
    if (event !== "test-file-success") return super.on(event, listener);
    return super.on(event, (payload) => this.#results?.deliver(payload as FileEnd, listener));
  }

  override async runTests(tests: Test[], ...rest: unknown[]): Promise<void> {
    const contexts = new Map(tests.map(({ context }) => [context.config.id, context]));
    const configured = hasOptionsFlag() ? await readProjectsAgain() : [];
    for (const [id, { config }] of contexts) {
      const { minutest } = config.testEnvironmentOptions;
      const replaced = configured.find((project) => project.id === id)?.testEnvironmentOptions.minutest;
      this.#options[id] = [replaced, minutest];
    }
    const cwd = process.cwd();
    let broker: Broker | undefined;
    const results = (this.#results = new RunResults(tests.length, this.#globalConfig));
    const noteUse = (project: string, file: string, fixture: string): unknown =>
      results.usesOf(project, file).fixtures.add(fixture);
    const started = (): Broker =>
      (broker ??= unmocked(
        () => new (brokerModule().Broker)(this.#address, this.#globalConfig, contexts, cwd, noteUse),
      ));
    // Outside the async context of the test that asks, or the process's handles would keep its sandbox alive.
    const ask: Ask = AsyncResource.bind((request: FixtureRequest) => started().ask(request));
    const noteApproved = (payload: unknown): void => {
      const [project, file, approved] = payload as [string, string, ApprovedFiles];
      results.usesOf(project, file).approved = approved;
    };
    runsInBand.set(this.#address.token, { ask, emit: (_, payload) => noteApproved(payload) });
    const stopNoting = super.on(APPROVED_EVENT, noteApproved);
    const listen = (): unknown => started().listen();
    const stopListening = super.on(LISTEN_EVENT, listen);
    try {
      await this.#startedWarm(contexts.values(), rest[1], () => this.runFiles(tests, rest, listen));
    } finally {
      runsInBand.delete(this.#address.token);
      stopListening();
      stopNoting();
      await results.finish((await broker?.close()) ?? [], rest[0] as Watcher);
    }
  }

  /** A subclass that has workers of its own must call `listen` when one of them sends that event. */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  protected runFiles(tests: Test[], rest: readonly unknown[], _listen: () => unknown): Promise<void> {
    return super.runTests(tests, ...rest);
  }

  #startedWarm(
    contexts: Iterable<ProjectContext>,
    options: unknown,
    run: () => Promise<void>,
  ): Promise<void> {
    const config = [...contexts].find((context) => context.config.runtime === OUR_RUNTIME)?.config;
    if (!config) return run();
    const cacheDirectory = codeCacheOf(config, this.#globalConfig);
    startMainProcess(cacheDirectory);
    const isInBand = (options as { serial?: boolean } | undefined)?.serial !== false;
    return cacheDirectory && !isInBand ? withWarmWorkers(cacheDirectory, run) : run();
  }
}
