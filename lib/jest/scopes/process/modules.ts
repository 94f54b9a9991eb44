import type { Config } from "@jest/types";
import { LONGEST_DELAY, now } from "../../../core/lifecycle/steps/clock";
import { falseAssumption, StepExecution } from "../../../core/lifecycle/steps/step-execution";
import type { Definition } from "../../../core/model/context";
import { HOST, type Host } from "../../../core/types/host";
import { keepTimersReal } from "../../../host/jest/mocks";
import { openSandbox, type Sandbox } from "../../../host/jest/sandbox";
import { Variables } from "../../../host/node/variables";
import { plainError } from "../../../util/errors";
import { variableMask } from "../../../util/secrets";
import { readDefinition } from "../../file/host-facts";
import type { EnvironmentFacts, FixtureRequest, HeartbeatLimit, Project } from "../protocol";

const LOADING_LIMIT_MS = 45_000;
const DEFAULT_FIXTURE_LIMIT_MS = 60_000;

export function keyOf({ module, name }: Pick<Definition, "module" | "name">): string {
  return JSON.stringify([module, name]);
}

export interface LoadObserver {
  readonly workerId: string | undefined;
  warn(text: string): void;
  onLoadingChange(): void;
  onLoaded(subject: string, milliseconds: number): void;
}

/** One project's modules, loaded for the fixtures that they declare. */
export class ProjectModules {
  readonly definitions: Map<string, Definition> = new Map();
  readonly variables = new Variables(() => StepExecution.current?.build);
  global: object = globalThis;
  /** The file that is loading, and its limit. */
  loading: HeartbeatLimit | undefined;
  readonly #loads: Map<string, Promise<unknown>> = new Map();
  #sandbox: Promise<Sandbox["load"]> | undefined;
  /** What the first set-up file that was skipped threw. It fails the files that are `strict`. */
  #setUpFailure: string | undefined;
  #lastLoad: Promise<unknown> = Promise.resolve();

  constructor(
    readonly project: Project,
    readonly facts: EnvironmentFacts,
    private readonly globalConfig: Config.GlobalConfig,
    private readonly observer: LoadObserver,
  ) {}

  async find(request: FixtureRequest): Promise<Definition> {
    await this.#loadOnce(request);
    if (request.isStrict && this.#setUpFailure) throw plainError(this.#setUpFailure);
    const definition = this.definitions.get(keyOf(request));
    if (definition) return definition;
    throw plainError(
      `${request.module} did not declare "${request.name}" when it was loaded by itself, to build that fixture. ` +
        "Declare it whatever the test file, the mocks or the environment are, under a name that does not vary.",
    );
  }

  /** Once, since a module that threw may have had effects, and in turn, since Jest cannot link two ES modules at once. */
  #loadOnce({ module, timeout }: FixtureRequest): Promise<unknown> {
    const known = this.#loads.get(module);
    if (known) return known;
    const limit = timeout > DEFAULT_FIXTURE_LIMIT_MS ? timeout : LOADING_LIMIT_MS;
    const loaded = this.variables.run(() =>
      this.#lastLoad.then(async () => {
        const load = await (this.#sandbox ??= this.#open(limit));
        return this.#within(limit, module, () => load(module));
      }),
    );
    this.#loads.set(module, loaded);
    this.#lastLoad = Promise.allSettled([loaded]);
    return loaded;
  }

  async #open(limit: number): Promise<Sandbox["load"]> {
    const { config, moduleMap } = this.project;
    const testEnvironmentOptions = nodeEnvironmentOptions(config, this.facts);
    const sandbox = await this.#within(limit, "the project's transforms", () =>
      openSandbox({ ...config, testEnvironmentOptions }, moduleMap, this.globalConfig),
    );
    const restoreTimers = this.#prepare(sandbox);
    const load: Sandbox["load"] = (file) => sandbox.load(file).finally(restoreTimers);
    for (const file of config.setupFiles) {
      await this.#within(limit, file, () => this.#runSetUpFile(file, load).finally(restoreTimers));
    }
    return load;
  }

  #prepare({ environment }: Sandbox): () => void {
    const host: Host = {
      rootContext: () => undefined,
      falseAssumption,
      forEachTest: withoutValue("forEachTest"),
      forAllTests: withoutValue("forAllTests"),
      define: (declaration) => {
        const definition = readDefinition(declaration);
        this.definitions.set(keyOf(definition), definition);
      },
    };
    this.global = Object.defineProperty(environment.global, HOST, { get: (): Host => host });
    // Jest's runner has just set it to 1, which the run's scope keeps, as set-up files count on having one.
    process.env.JEST_WORKER_ID = this.observer.workerId ?? "1";
    this.variables.lendTo(environment.global.process);
    return keepTimersReal(environment);
  }

  async #runSetUpFile(file: string, load: Sandbox["load"]): Promise<void> {
    try {
      const { exports } = await load(file);
      if (typeof exports === "function") await (exports as () => unknown)();
    } catch (error) {
      if (isNodeEnvironment(this.project.config, this.facts)) throw error;
      const [cause] = variableMask()(String((error as Error | undefined)?.message ?? error)).split("\n");
      const text =
        `The set-up file ${file} threw (${cause}) in the Node environment, where worker and run fixtures are built, ` +
        'so they go without the rest of it. Put what needs the tests\' environment behind a check such as typeof window !== "undefined".';
      this.#setUpFailure ??= text;
      this.observer.warn(text);
    }
  }

  async #within<T>(limit: number, subject: string, load: () => Promise<T>): Promise<T> {
    const message =
      `Exceeded timeout of ${limit} ms while loading ${subject}, in the process that builds this fixture. ` +
      "That process loads the project's setupFiles and the fixture's module while a test waits, so they must not " +
      `wait for that test, as for a lock. If they are only slow, give the fixture a timeout above ${DEFAULT_FIXTURE_LIMIT_MS}.`;
    let timer: NodeJS.Timeout | undefined;
    const expiry = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(plainError(message)), Math.min(limit, LONGEST_DELAY));
    });
    const startedAt = now();
    this.loading = { limit, loading: subject };
    this.observer.onLoadingChange();
    try {
      return await Promise.race([load(), expiry]);
    } finally {
      clearTimeout(timer);
      this.observer.onLoaded(subject, now() - startedAt);
      this.loading = undefined;
      this.observer.onLoadingChange();
    }
  }
}

function withoutValue(verb: string): () => () => never {
  return () => () => {
    throw new Error(
      `A worker or run fixture belongs to no test, so ${verb}() has no value for it. Ask with its own t.`,
    );
  };
}

const NODES_OWN =
  /[/\\](jest-environment-node[/\\]build[/\\]index|minutest-jest[/\\]dist[/\\]environment)\.m?js$/;

export function isNodeEnvironment(
  { testEnvironment }: Config.ProjectConfig,
  facts: EnvironmentFacts,
): boolean {
  return (
    !facts.hasDocument &&
    (NODES_OWN.test(testEnvironment) || testEnvironment === require.resolve("../../../environment"))
  );
}

/** The options for the Node environment that stands in for the project's. */
export function nodeEnvironmentOptions(
  config: Config.ProjectConfig,
  facts: EnvironmentFacts,
): Record<string, unknown> {
  const options = config.testEnvironmentOptions;
  const conditions = (options.customExportConditions as string[] | undefined) ?? facts.conditions;
  // A package's build for browsers needs a window, and there is none here.
  const forNode = conditions?.flatMap((name) =>
    name === "browser" && facts.hasDocument ? ["node", "node-addons"] : name,
  );
  // The Node environment makes a global of each option, which those of another environment do not mean.
  return { ...(!facts.hasDocument && options), ...(forNode && { customExportConditions: forNode }) };
}
