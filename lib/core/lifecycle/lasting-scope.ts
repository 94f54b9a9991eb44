import type { ScopeKind, Step } from "../model/context";
import { finishChecks } from "./checks/unfinished";
import { AttemptInfo } from "./info";
import type { Build } from "./scopes/build";
import { Scope } from "./scopes/scope";
import { drive, type Coroutine } from "./steps/coroutine";
import type { Failure, LifecycleDependencies } from "./steps/plan";
import { Attempt } from "./steps/test-attempt";

/** A scope that outlasts a test: a context's `shared` values, or the fixtures of a file, a worker or a run. */
export class LastingScope extends Scope {
  readonly #unstarted: Build[] = [];
  #wake: (() => void) | undefined;

  constructor(
    kind: ScopeKind,
    private readonly dependencies: LifecycleDependencies,
    private readonly defaultTimeout: () => number,
  ) {
    super(kind);
    void drive(this.#startBuilds());
  }

  /** For a context that Jest runs a second time. */
  reopen(): void {
    this.closed = false;
  }

  *close(): Coroutine<Failure[]> {
    this.closed = true;
    const attempts = [...this.builds.values()].map(({ attempt }) => attempt);
    for (const attempt of attempts) yield* finishChecks(attempt);
    yield* this.tearDown();
    for (const attempt of attempts) yield* finishChecks(attempt);
    for (const attempt of attempts) attempt.end();
    return attempts.flatMap((attempt) => attempt.failures);
  }

  /** Tells the factories that are still at work that nobody waits for them. */
  abort(reason: Error): void {
    for (const { outcome, attempt } of this.builds.values()) if (!outcome) attempt.abort(reason);
  }

  protected attemptFor(body: Step): Attempt {
    const name = body.name ?? body.context.name;
    return new Attempt(
      { name, levels: [], body, timeout: this.defaultTimeout(), attemptNumber: 1 },
      this.dependencies,
    );
  }

  protected start(build: Build): void {
    this.#unstarted.push(build);
    this.#wake?.();
  }

  // It waits from the start, so that nothing is built in the transaction or async context of the test that asks.
  *#startBuilds(): Coroutine<never> {
    for (;;) {
      yield new Promise<void>((resolve) => (this.#wake = resolve));
      for (let build; (build = this.#unstarted.shift());) build.start(new AttemptInfo(build.attempt, build));
    }
  }
}
