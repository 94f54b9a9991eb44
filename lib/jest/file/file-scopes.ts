import type { Circus } from "@jest/types";
import { LastingScope } from "../../core/lifecycle/lasting-scope";
import { remoteStep, type Provenance } from "../../core/lifecycle/remote";
import { LONGEST_DELAY } from "../../core/lifecycle/steps/clock";
import { drive, type Coroutine } from "../../core/lifecycle/steps/coroutine";
import type { LifecycleDependencies, PendingValue, WaitingStep } from "../../core/lifecycle/steps/plan";
import { StepExecution } from "../../core/lifecycle/steps/step-execution";
import type { Definition, ScopeKind, Step } from "../../core/model/context";
import { errorAt } from "../../core/model/site";
import { addOutermostHook } from "../../host/circus/entries";
import type { FileErrors } from "./results";
import type { CircusSetup, TestFile } from "./test-file";
import { FixtureVariables } from "./variables";

/** Ties `shared` values to the describe blocks that declared them, and wider fixtures to the file. */
export class FileScopes {
  readonly #shared: Map<Circus.DescribeBlock, LastingScope> = new Map();
  readonly #closers: WeakSet<Circus.DescribeBlock> = new WeakSet();
  readonly #file: LastingScope;
  /** This file's copies of worker and run fixtures. */
  readonly #copies: LastingScope;
  readonly #variables: FixtureVariables;

  constructor(
    private readonly file: TestFile,
    private readonly circus: CircusSetup,
    private readonly dependencies: LifecycleDependencies,
    private readonly fileErrors: FileErrors,
  ) {
    this.#file = this.#newScope("file");
    this.#copies = this.#newScope("file");
    this.#variables = new FixtureVariables(circus.environment.global);
  }

  declareShared(step: Step): () => Promise<unknown> {
    const block = this.circus.state.currentDescribeBlock;
    const scope = this.#shared.get(block) ?? this.#newScope("context");
    this.#shared.set(block, scope);
    return () => scope.ask({ step, execution: StepExecution.current }, this.circus.realm);
  }

  ask(definition: Definition, execution: WaitingStep | undefined, owner?: PendingValue): Promise<unknown> {
    const { realm, environment } = this.circus;
    if (definition.scope === "file")
      return this.#file.ask({ step: definition.step, execution, owner }, realm);
    const step = remoteStep(
      definition,
      () => this.file.fetchFixture(definition, environment),
      (provenance) => this.#applyVariables(definition, provenance),
    );
    return this.#copies.ask({ step, execution, key: definition }, realm);
  }

  /** Closing is a hook, after the user's own, because Jest 30 refuses `require` outside hooks and tests. */
  open(parent: Circus.DescribeBlock): void {
    for (const scope of this.#scopesOf(parent)) scope.reopen();
    if (this.#closers.has(parent) || this.#scopesOf(parent).length === 0) return;
    this.#closers.add(parent);
    addOutermostHook(parent, "afterAll", () => this.close(parent) ?? Promise.resolve(), LONGEST_DELAY);
  }

  /** Also called as the block ends, in case Jest skipped its hooks. */
  close(block: Circus.DescribeBlock): Promise<void> | undefined {
    const scopes = this.#scopesOf(block);
    return scopes.length > 0 ? Promise.resolve(drive(this.#closeInOrder(scopes))) : undefined;
  }

  #applyVariables({ step }: Definition, { variables, fixtures }: Provenance): void {
    const mistake = this.#variables.apply(variables, fixtures);
    if (mistake) throw errorAt(step.site, mistake, this.circus.realm.Error);
  }

  *#closeInOrder(scopes: readonly LastingScope[]): Coroutine<void> {
    for (const scope of scopes) this.fileErrors.addFailures(yield* scope.close());
  }

  #scopesOf(block: Circus.DescribeBlock): LastingScope[] {
    const shared = this.#shared.get(block);
    return [...(shared ? [shared] : []), ...(block.parent ? [] : [this.#file, this.#copies])];
  }

  #newScope(kind: ScopeKind): LastingScope {
    return new LastingScope(kind, this.dependencies, () => this.circus.state.testTimeout);
  }
}
