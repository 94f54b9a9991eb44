import type { Step } from "../model/context";
import type { ScopeKind } from "../model/definition";
import { finishChecks } from "./checks/unfinished";
import { Info } from "./info";
import type { Build } from "./scopes/build";
import { Scope } from "./scopes/scope";
import { drive, type Steps } from "./steps/drive";
import type { Failure, Surroundings } from "./steps/plan";
import { Run } from "./steps/run";

/** A scope that outlasts a test: a context's `shared` values, or the fixtures of a file, a worker or a run. */
export class LastingScope extends Scope {
  readonly #unstarted: Build[] = [];
  #wake: (() => void) | undefined;

  constructor(
    kind: ScopeKind,
    private readonly surroundings: Surroundings,
    private readonly defaultTimeout: () => number,
  ) {
    super(kind);
    void drive(this.#startBuilds());
  }

  /** For a context that Jest runs a second time. */
  reopen(): void {
    this.closed = false;
  }

  *close(): Steps<Failure[]> {
    this.closed = true;
    const runs = [...this.builds.values()].map(({ run }) => run);
    for (const run of runs) yield* finishChecks(run);
    yield* this.tearDown();
    for (const run of runs) yield* finishChecks(run);
    for (const run of runs) run.end();
    return runs.flatMap((run) => run.failures);
  }

  /** Tells the factories that are still at work that nobody waits for them. */
  abort(reason: Error): void {
    for (const { outcome, run } of this.builds.values()) if (!outcome) run.abortController.abort(reason);
  }

  protected runFor(body: Step): Run {
    const name = body.name ?? body.context.name;
    return new Run({ name, levels: [], body, timeout: this.defaultTimeout(), attempt: 1 }, this.surroundings);
  }

  protected start(build: Build): void {
    this.#unstarted.push(build);
    this.#wake?.();
  }

  // It waits from the start, so that nothing is built in the transaction or async context of the test that asks.
  *#startBuilds(): Steps<never> {
    for (;;) {
      yield new Promise<void>((resolve) => (this.#wake = resolve));
      for (let build; (build = this.#unstarted.shift());) build.start(new Info(build.run, build));
    }
  }
}
