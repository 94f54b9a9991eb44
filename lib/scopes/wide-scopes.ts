import { definitionOf } from "../builder/definitions";
import { drive } from "../lifecycle/drive";
import { LastingScope } from "../lifecycle/lasting-scope";
import type { Failure, Surroundings } from "../lifecycle/plan";
import { Run } from "../lifecycle/run";
import { Turn } from "../lifecycle/turn";
import type { Step } from "../model/context";
import type { Definition } from "../model/definition";
import { serializeData } from "./data";
import { keyOf } from "./modules";

export type Built =
  { readonly bytes: Uint8Array } | { readonly error: unknown; readonly chain: readonly Step[] };

/** The run's scope, and one for each worker. */
export class WideScopes {
  /** What failed in a tear-down. */
  readonly failures: Failure[] = [];
  readonly #workers: Map<string, { scope: LastingScope; surroundings: Surroundings }> = new Map();
  readonly #run: LastingScope;
  readonly #lateCleanUps: Promise<unknown>[] = [];
  readonly #bytes: Map<string, Uint8Array> = new Map();

  constructor(private readonly seed: number) {
    this.#run = new LastingScope("run", this.#surroundings(""), () => 0);
  }

  /** The worker whose fixture's code is running, if any. */
  get currentWorker(): string | undefined {
    const current = Turn.current?.run.surroundings;
    return [...this.#workers].find(([, { surroundings }]) => surroundings === current)?.[0];
  }

  async build(definition: Definition, workerId: string): Promise<Built> {
    // It stands for the test that asks, and learns the chain of fixtures that an error came through.
    const asker = new Run(
      { name: "", levels: [], body: definition.step, timeout: 0, attempt: 1 },
      this.#surroundings(workerId),
    );
    try {
      await this.#ask(definition, new Turn(asker, definition.step), workerId);
      return { bytes: this.#bytes.get(this.#keyIn(definition, workerId)) as Uint8Array };
    } catch (error) {
      return { error, chain: asker.chainOf(error)?.slice(1) ?? [] };
    }
  }

  async close(): Promise<void> {
    const workers = [...this.#workers.values()].map(({ scope }) => scope);
    for (const scope of [...workers, this.#run]) scope.abort(new Error("The test run has ended."));
    const close = async (scope: LastingScope): Promise<unknown> =>
      this.failures.push(...(await drive(scope.close())));
    await Promise.all(workers.map(close));
    await close(this.#run);
    for (const cleanUp of this.#lateCleanUps) await cleanUp;
  }

  #ask(definition: Definition, turn: Turn | undefined, workerId: string): Promise<unknown> {
    const { step, name } = definition;
    const key = this.#keyIn(definition, workerId);
    const callback = async (t: unknown): Promise<unknown> => {
      const value = await step.callback.call(undefined, t);
      this.#bytes.set(key, serializeData(name, value));
      return value;
    };
    const scope = definition.scope === "run" ? this.#run : this.#workerScope(workerId);
    return scope.ask({ ...step, callback }, turn, globalThis, key);
  }

  #keyIn(definition: Definition, workerId: string): string {
    return keyOf(definition) + (definition.scope === "run" ? "" : workerId);
  }

  #workerScope(id: string): LastingScope {
    const known = this.#workers.get(id);
    if (known) return known.scope;
    const surroundings = this.#surroundings(id);
    const scope = new LastingScope("worker", surroundings, () => 0);
    this.#workers.set(id, { scope, surroundings });
    return scope;
  }

  #surroundings(workerId: string): Surroundings {
    return {
      realm: globalThis,
      // Or every worker's fixture would draw the same "random" name.
      seed: this.seed + Number(workerId),
      adopt: (cleanUp) =>
        void this.#lateCleanUps.push(cleanUp.then((failures) => this.failures.push(...failures))),
      definitionOf: (declaration) => definitionOf(declaration, ""),
      askWider: (definition, turn) => this.#ask(definition, turn, workerId),
    };
  }
}
