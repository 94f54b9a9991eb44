import type { Circus } from "@jest/types";
import { addAfterAll } from "../host/internals/entries";
import { LastingScope } from "../lifecycle/lasting-scope";
import { remoteStep } from "../lifecycle/remote-step";
import type { ChangedVariable } from "../lifecycle/scopes/remote";
import type { Asker } from "../lifecycle/steps/asker";
import { LONGEST_DELAY } from "../lifecycle/steps/clock";
import { drive, type Coroutine } from "../lifecycle/steps/coroutine";
import type { LifecycleDependencies } from "../lifecycle/steps/plan";
import { StepExecution } from "../lifecycle/steps/step-execution";
import type { Step } from "../model/context";
import type { Definition, ScopeKind } from "../model/definition";
import type { FileErrors } from "./errors/file-errors";
import type { CircusSetup, TestFile } from "./test-file";

/** Ties `shared` values to the describe blocks that declared them, and wider fixtures to the file. */
export class FileScopes {
  readonly #shared: Map<Circus.DescribeBlock, LastingScope> = new Map();
  readonly #closers: WeakSet<Circus.DescribeBlock> = new WeakSet();
  readonly #file: LastingScope;
  /** This file's copies of worker and run fixtures. */
  readonly #copies: LastingScope;

  constructor(
    private readonly file: TestFile,
    private readonly circus: CircusSetup,
    private readonly dependencies: LifecycleDependencies,
    private readonly fileErrors: FileErrors,
  ) {
    this.#file = this.#newScope("file");
    this.#copies = this.#newScope("file");
  }

  declareShared(step: Step): () => Promise<unknown> {
    const block = this.circus.state.currentDescribeBlock;
    const scope = this.#shared.get(block) ?? this.#newScope("context");
    this.#shared.set(block, scope);
    return () => scope.ask(step, StepExecution.current, this.circus.realm);
  }

  ask(definition: Definition, execution: Asker | undefined): Promise<unknown> {
    const { realm, environment } = this.circus;
    if (definition.scope === "file") return this.#file.ask(definition.step, execution, realm);
    const step = remoteStep(
      definition,
      () => this.file.fetchFixture(definition, environment),
      (variables) => this.#warnOfUnseen(definition, variables),
    );
    return this.#copies.ask(step, execution, realm, definition);
  }

  /** Closing is a hook, after the user's own, because Jest 30 refuses `require` outside hooks and tests. */
  open(parent: Circus.DescribeBlock): void {
    for (const scope of this.#scopesOf(parent)) scope.reopen();
    if (this.#closers.has(parent) || this.#scopesOf(parent).length === 0) return;
    this.#closers.add(parent);
    addAfterAll(parent, () => this.close(parent) ?? Promise.resolve(), LONGEST_DELAY);
  }

  /** Also called as the block ends, in case Jest skipped its hooks. */
  close(block: Circus.DescribeBlock): Promise<void> | undefined {
    const scopes = this.#scopesOf(block);
    return scopes.length > 0 ? Promise.resolve(drive(this.#closeInOrder(scopes))) : undefined;
  }

  #warnOfUnseen({ step }: Definition, variables: readonly ChangedVariable[]): void {
    const { env } = this.circus.environment.global.process;
    const unseen = variables.filter(({ name, value }) => env[name]?.toString() !== value);
    if (unseen.length === 0) return;
    const changes = unseen.map(({ name, fixture }) => `process.env.${name} (by the fixture "${fixture}")`);
    const text =
      `A build in another process left changed ${changes.join(", ")}. Tests and the modules that they load do not ` +
      "see that, and may reach whatever their own variable names. Return the value from the fixture and pass it " +
      "to the code under test, and put the variable back before the factory returns. For a child process, use its env option.";
    const error = this.dependencies.warn?.({ kind: `unseen ${changes.join()}`, site: step.site, text });
    if (error) this.fileErrors.add(error);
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
