import { LastingScope } from "../../../core/lifecycle/lasting-scope";
import { remoteStep, type Provenance } from "../../../core/lifecycle/remote";
import { drive } from "../../../core/lifecycle/steps/coroutine";
import type {
  Failure,
  LifecycleDependencies,
  PendingValue,
  WaitingStep,
} from "../../../core/lifecycle/steps/plan";
import { StepExecution } from "../../../core/lifecycle/steps/step-execution";
import { Attempt } from "../../../core/lifecycle/steps/test-attempt";
import type { Definition, Site, Step } from "../../../core/model/context";
import { readDefinition } from "../../file/host-facts";
import { openReply, serializeData } from "../data";
import { fixtureId, requestFor, type Ask } from "../protocol";
import { keyOf, type ProjectModules } from "./modules";

export type Built =
  | ({ readonly value: Uint8Array } & Provenance)
  | { readonly error: unknown; readonly chain: readonly Step[] };

export interface ScopeHost {
  readonly workerId: string | undefined;
  readonly askRun: Ask;
  /** The project whose copy of a module declared `step`'s fixture. */
  projectOf(step: Step | undefined): ProjectModules | undefined;
  onBuildStart(step: Step): void;
}

/** One worker's scope, or the run's. */
export class WideScope {
  /** What failed in a tear-down. */
  readonly failures: Failure[] = [];
  readonly #dependencies: LifecycleDependencies;
  readonly #scope: LastingScope;
  /** A worker's copies of run fixtures. */
  readonly #copies: LastingScope;
  readonly #lateCleanUps: Promise<unknown>[] = [];
  /** By where each fixture was declared. */
  readonly #ids: Map<Site, string> = new Map();
  readonly #bytes: Map<string, Uint8Array> = new Map();
  /** For each fixture, those that it asked for, and what they all left changed. */
  readonly #provenances: Map<string, Provenance> = new Map();
  readonly #inherited: WeakMap<PendingValue, Provenance[]> = new WeakMap();
  /** The projects that have each fixture's variables. They get them once, so as not to undo later changes. */
  readonly #informed: Map<string, Set<ProjectModules | undefined>> = new Map();

  constructor(
    seed: number,
    private readonly host: ScopeHost,
    onTimed: LifecycleDependencies["onTimed"],
  ) {
    this.#dependencies = {
      realm: globalThis,
      // Or every worker's fixture would draw the same "random" name.
      seed: seed + Number(host.workerId ?? 0),
      onTimed,
      adopt: (cleanUp): void => {
        this.#lateCleanUps.push(cleanUp.then((failures) => this.failures.push(...failures)));
      },
      definitionOf: (declaration): Definition => readDefinition(declaration),
      askWider: (definition, execution, owner): Promise<unknown> => this.#ask(definition, execution, owner),
      enter: (call): unknown => {
        const project = host.projectOf(StepExecution.current?.step);
        return project ? project.variables.run(call) : call();
      },
    };
    this.#scope = new LastingScope(
      host.workerId === undefined ? "run" : "worker",
      this.#dependencies,
      () => 0,
    );
    this.#copies = new LastingScope("run", this.#dependencies, () => 0);
  }

  async build(definition: Definition): Promise<Built> {
    // It stands for the test that asks, and learns the chain of fixtures that an error came through.
    const asker = new Attempt(
      { name: "", levels: [], body: definition.step, timeout: 0, attemptNumber: 1 },
      this.#dependencies,
    );
    const key = keyOf(definition);
    try {
      await this.#ask(definition, new StepExecution(asker, definition.step));
      return { value: this.#bytes.get(key) as Uint8Array, ...(this.#provenances.get(key) as Provenance) };
    } catch (error) {
      return { error, chain: asker.chainOf(error)?.slice(1) ?? [] };
    }
  }

  /** The ID of the fixture that a step belongs to. */
  idOf(step: Step | undefined): string | undefined {
    return step && this.#ids.get(step.site);
  }

  abort(): void {
    this.#scope.abort(new Error("The test run has ended."));
  }

  async close(): Promise<void> {
    this.failures.push(...(await drive(this.#scope.close())));
    for (const cleanUp of this.#lateCleanUps) await cleanUp;
  }

  #ask(definition: Definition, execution: WaitingStep | undefined, owner?: PendingValue): Promise<unknown> {
    const key = keyOf(definition);
    const asked =
      definition.scope === this.#scope.kind
        ? this.#scope.ask({ step: this.#localStep(definition), execution, owner, key }, globalThis)
        : this.#copies.ask({ step: this.#remoteStep(definition), execution, key }, globalThis);
    // This comes before the asker goes on. The asker gets the promise itself, and with it any error.
    asked.then(
      () => this.#handOnVariables(key, execution),
      () => undefined,
    );
    return asked;
  }

  #localStep(definition: Definition): Step {
    const { step, name } = definition;
    const key = keyOf(definition);
    const id = fixtureId({ ...definition, workerId: this.host.workerId });
    this.#ids.set(step.site, id);
    const callback = async (t: unknown): Promise<unknown> => {
      const build = StepExecution.current?.build as PendingValue;
      const project = this.host.projectOf(step);
      this.host.onBuildStart(step);
      const ownChanges = project?.variables.watch(build);
      const value = await step.callback.call(undefined, t);
      this.#bytes.set(key, serializeData(name, value));
      const asked = this.#inherited.get(build) ?? [];
      const changes = new Map(
        asked.flatMap(({ variables }) => variables).map((change) => [change.name, change]),
      );
      for (const change of ownChanges?.() ?? []) {
        const inherited = changes.get(change.name);
        if (!inherited || inherited.value !== change.value)
          changes.set(change.name, { ...change, fixture: name, id });
      }
      const fixtures = new Set([id, ...asked.flatMap((each) => each.fixtures)]);
      this.#provenances.set(key, { variables: [...changes.values()], fixtures: [...fixtures] });
      this.#informed.set(key, new Set([project]));
      return value;
    };
    return { ...step, callback };
  }

  #remoteStep(definition: Definition): Step {
    const { project, facts, global } = this.host.projectOf(definition.step) as ProjectModules;
    const request = requestFor(definition, {
      project: project.config.id,
      environment: facts,
      workerId: undefined,
      testFile: undefined,
      isStrict: false,
    });
    return remoteStep(
      definition,
      async () => openReply(await this.host.askRun(request), global),
      ({ variables, fixtures }) => this.#provenances.set(keyOf(definition), { variables, fixtures }),
    );
  }

  #handOnVariables(key: string, execution: WaitingStep | undefined): void {
    const provenance = this.#provenances.get(key) as Provenance;
    const project = this.host.projectOf(execution?.step);
    if (execution?.build)
      this.#inherited.set(execution.build, [...(this.#inherited.get(execution.build) ?? []), provenance]);
    const informed = this.#informed.get(key) ?? new Set();
    if (!informed.has(project)) project?.variables.adopt(provenance.variables);
    this.#informed.set(key, informed.add(project));
  }
}
