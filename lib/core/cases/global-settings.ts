import type * as fc from "fast-check";
import { AttemptInfo } from "../lifecycle/info";
import type { Wrapper } from "../lifecycle/steps/plan";
import type { Attempt } from "../lifecycle/steps/test-attempt";
import type { Step, StepKind } from "../model/context";
import type { Generate } from "./generator";

/** What a project has set in its own copy of fast-check, inside the sandbox. */
export interface GlobalSettings {
  readonly parameters: fc.GlobalParameters;
  /** Outermost first. */
  readonly plugins: readonly fc.Plugin<unknown[]>[];
  readonly PreconditionFailure: typeof fc.PreconditionFailure | undefined;
}

type Run = fc.IRawProperty<unknown[]>["run"];
type RunResult = Awaited<ReturnType<Run>>;

/** The global hooks and plugins, as one run of one property uses them. */
export class GlobalHooks {
  /** A plugin has asked for no more cases. */
  isInterrupted = false;
  readonly #plugins: readonly fc.PluginInstance<unknown[]>[];
  readonly #hooks: Wrapper;
  readonly #run: Run | undefined;
  #runCase: (() => Promise<RunResult>) | undefined;

  constructor(
    private readonly settings: GlobalSettings,
    private readonly body: Step,
  ) {
    const store = new Map<symbol, unknown>();
    this.#plugins = settings.plugins.map((plugin, index) => plugin(index, store as fc.PluginStore));
    this.#hooks = {
      befores: this.#stepsFor("fastCheckBefore", "beforeEach", "asyncBeforeEach"),
      afters: this.#stepsFor("fastCheckAfter", "asyncAfterEach", "afterEach"),
    };
    const runCase: Run = () => (this.#runCase as () => Promise<RunResult>)();
    const run = this.#plugins.reduceRight((inner, plugin) => plugin.decorateRun?.(inner) ?? inner, runCase);
    this.#run = run === runCase ? undefined : run;
  }

  decorateGenerate(generate: Generate): Generate {
    return this.#plugins.reduceRight((inner, plugin) => plugin.decorateGenerate?.(inner) ?? inner, generate);
  }

  /** What goes round the case with these values, if anything does. */
  wrapperFor(values: readonly unknown[]): Wrapper | undefined {
    const { befores, afters } = this.#hooks;
    if (!this.#run) return befores.length + afters.length > 0 ? this.#hooks : undefined;
    const callback = (_: unknown, next: unknown, t: unknown): Promise<void> =>
      this.#runPlugins(values, next as () => Promise<void>, AttemptInfo.attemptOf(t));
    return { befores, afters, around: { ...this.body, kind: "fastCheckPlugins", callback } };
  }

  /** Tells the plugins how the property ended, and returns the errors that they threw. */
  async finish(details: Partial<fc.RunDetailsCommon<unknown[]>>): Promise<unknown[]> {
    const runDetails = {
      interrupted: this.isInterrupted,
      numShrinks: 0,
      counterexample: null,
      counterexamplePath: null,
      failures: [],
      executionSummary: [],
      verbose: 0,
      runConfiguration: this.settings.parameters,
      ...details,
    } as unknown as fc.RunDetails<unknown[]>;
    const errors: unknown[] = [];
    const call = async (hook: () => unknown): Promise<void> => {
      await hook();
    };
    const record = (error: unknown): void => {
      errors.push(error);
    };
    for (const plugin of this.#plugins)
      await call(() => plugin.onAllRunsComplete?.(runDetails)).catch(record);
    for (const plugin of this.#plugins.toReversed()) await call(() => plugin.afterAll?.()).catch(record);
    return errors;
  }

  async #runPlugins(values: readonly unknown[], next: () => Promise<void>, attempt: Attempt): Promise<void> {
    const { PreconditionFailure } = this.settings;
    this.#runCase = async (): Promise<RunResult> => {
      await next();
      const [failure] = attempt.failures;
      if (failure) return { error: failure.error };
      return attempt.skip && PreconditionFailure ? new PreconditionFailure() : null;
    };
    const result = await (this.#run as Run)([...values]);
    if (result === null) return;
    if (!("error" in result)) {
      this.isInterrupted ||= result.interruptExecution;
      attempt.skip ??= { assumption: true, reason: undefined };
    } else if (!attempt.failures.some(({ error }) => error === result.error)) throw result.error;
  }

  #stepsFor(kind: StepKind, ...names: (keyof fc.GlobalParameters)[]): Step[] {
    return names.flatMap((name) => {
      const callback = this.settings.parameters[name] as Step["callback"] | undefined;
      return typeof callback === "function" ? [{ ...this.body, kind, name, callback }] : [];
    });
  }
}
