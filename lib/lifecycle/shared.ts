import { labelOf, type Step } from "../model/context";
import { attempt } from "./attempt";
import { runDefers } from "./defers";
import { drive, type Steps } from "./drive";
import { Info } from "./info";
import type { Failure, Surroundings } from "./plan";
import { Run } from "./run";

/** The `shared` values of one context. One stack of defers serves them all, so dependants close first. */
export class SharedValues {
  readonly #steps: Step[] = [];
  readonly #values: Map<Step, { start: () => void; value: Promise<unknown> }> = new Map();
  readonly #building: Set<Step> = new Set();
  readonly #runs: Run[] = [];
  readonly #deferred: Step[] = [];
  #closed: boolean = false;

  constructor(
    private readonly surroundings: Surroundings,
    private readonly timeout: () => number,
    private readonly onBuilt: (value: unknown) => void,
  ) {}

  declare(step: Step): () => Promise<unknown> {
    this.#steps.push(step);
    this.#prepare(step);
    return () => this.#get(step);
  }

  /** For a context that Jest runs a second time. */
  reopen(): void {
    if (this.#closed) for (const step of this.#steps) this.#prepare(step);
    this.#closed = false;
  }

  *close(): Steps<Failure[]> {
    this.#closed = true;
    const runs = this.#runs.splice(0);
    for (const run of runs) {
      const step = run.plan.body;
      if (!this.#building.has(step)) continue;
      const ignore = (): void => undefined;
      yield Promise.resolve(attempt(run, step, () => this.#values.get(step)?.value.then(ignore, ignore)));
    }
    if (runs[0]) yield* runDefers(runs[0], 0);
    for (const run of runs) run.end();
    this.#values.clear();
    return runs.flatMap((run) => run.failures);
  }

  // It waits from now, not from first use, so that it is not built in that test's transaction or async context.
  #prepare(step: Step): void {
    let start = (): void => undefined;
    const wanted = new Promise<void>((resolve) => (start = resolve));
    const value = this.surroundings.realm.Promise.resolve(drive(this.#buildWhen(wanted, step)));
    this.#values.set(step, { start, value });
  }

  *#buildWhen(wanted: Promise<void>, step: Step): Steps<Promise<unknown>> {
    yield wanted;
    return this.#build(step);
  }

  #get(step: Step): Promise<unknown> {
    const { realm } = this.surroundings;
    const entry = this.#closed ? undefined : this.#values.get(step);
    entry?.start();
    return (
      entry?.value ??
      realm.Promise.reject(
        new realm.Error(
          `A shared() value of ${labelOf(step.context)} was used after that context had ended. ` +
            "Declare it in a context above every test that uses it.",
        ),
      )
    );
  }

  async #build(step: Step): Promise<unknown> {
    const plan = { name: step.context.name, levels: [], body: step, timeout: this.timeout(), attempt: 1 };
    const run = new Run(plan, this.surroundings);
    run.deferred = this.#deferred;
    if (this.#closed) run.end();
    this.#runs.push(run);
    this.#building.add(step);
    try {
      const value = await step.callback.call(undefined, new Info(run));
      this.onBuilt(value);
      return value;
    } finally {
      this.#building.delete(step);
    }
  }
}
