import { labelOf } from "../model/context";
import type { Resource, TestInfo } from "../model/test-info";
import { isThenable } from "./attempt";
import { defer } from "./defers";
import { fullNameOf, pathOf } from "./plan";
import { SeededRandom, seedFor } from "./random";
import { disposerOf } from "./resources";
import type { Run } from "./run";
import { SkipSignal } from "./skip";

/** The `t` of a run. Each member is made when it is read, so a test pays only for what it uses. */
export class Info implements TestInfo {
  readonly #run: Run;
  #random: SeededRandom | undefined;

  constructor(run: Run) {
    this.#run = run;
  }

  /** The run behind the `t` that a transform passed on to a node's body. */
  static runOf(t: unknown): Run {
    if (typeof t === "object" && t !== null && #run in t) return t.#run;
    throw new Error(
      "A transform called node.body() without the test's own t. Call it as node.body(fixture, t).",
    );
  }

  get name(): string {
    return this.#run.plan.name;
  }

  get path(): readonly string[] {
    return this.#run.surroundings.realm.Array.from(pathOf(this.#run.plan));
  }

  get attempt(): number {
    return this.#run.plan.attempt;
  }

  get signal(): AbortSignal {
    return this.#run.abortController.signal;
  }

  get errors(): readonly unknown[] {
    return this.#run.surroundings.realm.Array.from(this.#run.failures, ({ error }) => error);
  }

  get skip(): TestInfo["skip"] {
    return (reason?: string): never => {
      // Recorded as well as thrown, in case the user's own code catches it.
      const skip = { assumption: false, reason };
      this.#run.skip = skip;
      throw SkipSignal.of(skip);
    };
  }

  get defer(): TestInfo["defer"] {
    return (cleanUp: () => unknown): void => {
      if (typeof cleanUp !== "function") {
        this.#misuse("t.defer()", "was not given a function. Write t.defer(() => …), or t.use(resource).");
      }
      defer(this.#run, cleanUp);
    };
  }

  get random(): TestInfo["random"] {
    const { plan, surroundings } = this.#run;
    const random = (this.#random ??= SeededRandom.from(seedFor(surroundings.seed, fullNameOf(plan))));
    return (): number => random.fraction();
  }

  get use(): TestInfo["use"] {
    return <R extends Resource>(resource: R): R => {
      const { realm } = this.#run.surroundings;
      const dispose = disposerOf(resource, realm);
      if (dispose) {
        defer(this.#run, dispose);
        return resource;
      }
      if (!isThenable(resource)) {
        this.#misuse(
          "t.use()",
          "was given a value with no Symbol.asyncDispose, Symbol.dispose or close(). Close it with t.defer(() => …).",
        );
      }
      // The mistake fails the test, but the promised resource must not stay open.
      defer(this.#run, () => resource.then((promised) => disposerOf(promised, realm)?.()));
      this.#misuse("t.use()", "was given a promise. Write t.use(await …).");
    };
  }

  #misuse(subject: string, mistake: string): never {
    throw new this.#run.surroundings.realm.Error(
      `${subject} in ${labelOf(this.#run.step.context)} ${mistake}`,
    );
  }
}
