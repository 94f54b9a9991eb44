import { labelOf } from "../model/context";
import { siteOf } from "../model/site";
import { subjectOf } from "../model/step";
import type { Resource, TestInfo } from "../model/test-info";
import type { Declaration } from "../types/host";
import { eventually, readPolling } from "./checks/eventually";
import { soft } from "./checks/soft";
import { SeededRandom, seedFor } from "./random";
import { disposerOf } from "./resources/resources";
import type { Build } from "./scopes/build";
import { askNamed, TestScope } from "./scopes/test-scope";
import { nextTurnOfLoop } from "./steps/clock";
import { defer } from "./steps/defers";
import { fullNameOf, pathOf } from "./steps/plan";
import type { Run } from "./steps/run";
import { SkipSignal } from "./steps/skip";
import { isThenable } from "./steps/thenables";

const ASK: unique symbol = Symbol.for("minutest-jest.ask");

/** The `t` of a run. Each member is made when it is read, so a test pays only for what it uses. */
export class Info implements TestInfo {
  readonly #run: Run;
  readonly #build: Build | undefined;
  /** The test's own `t`, which holds its named fixtures. */
  readonly #root: Info;
  #named: TestScope | undefined;
  #random: SeededRandom | undefined;

  /** With `build`, it is the `t` of that value's factory. */
  constructor(run: Run, build?: Build, root?: Info) {
    this.#run = run;
    this.#build = build;
    this.#root = root ?? this;
  }

  /** How a named fixture, inside the sandbox, gets its value. */
  [ASK](declaration: Declaration): Promise<unknown> {
    const [run, root] = [this.#run, this.#root];
    const testScope = (): TestScope =>
      (root.#named ??= new TestScope(run, (build) => new Info(run, build, root)));
    return askNamed(run.surroundings.definitionOf(declaration), run, this.#build, testScope);
  }

  static namedFixturesOf(t: Info): TestScope | undefined {
    return t.#named;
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
    const { failures, surroundings } = this.#run;
    const elsewhere = surroundings.errorsElsewhere?.(this.#run) ?? [];
    return surroundings.realm.Array.from([...failures.map(({ error }) => error), ...elsewhere]);
  }

  get settle(): TestInfo["settle"] {
    return (): Promise<void> => this.#run.surroundings.realm.Promise.resolve(nextTurnOfLoop());
  }

  get eventually(): TestInfo["eventually"] {
    const call = (check: () => unknown, options: unknown = {}): Promise<unknown> => {
      this.#needFunction("t.eventually", check);
      const polling = readPolling(options);
      if (typeof polling === "string") this.#misuse("t.eventually()", polling);
      return eventually(this.#run, check, polling, siteOf(call));
    };
    return call as TestInfo["eventually"];
  }

  get soft(): TestInfo["soft"] {
    const call = (check: () => unknown): unknown => {
      this.#needFunction("t.soft", check);
      return soft(this.#run, check, siteOf(call));
    };
    return call as TestInfo["soft"];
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
      this.#defer(cleanUp);
    };
  }

  get random(): TestInfo["random"] {
    const { plan, surroundings } = this.#run;
    // Each named fixture has a sequence of its own, so the order of asking changes none.
    const name =
      this.#build?.owner.kind === "test" ? `${fullNameOf(plan)} ${this.#build.step.name}` : fullNameOf(plan);
    const random = (this.#random ??= SeededRandom.from(seedFor(surroundings.seed, name)));
    return (): number => random.fraction();
  }

  get use(): TestInfo["use"] {
    return <R extends Resource>(resource: R): R => {
      const { realm } = this.#run.surroundings;
      const dispose = disposerOf(resource, realm);
      if (dispose) {
        this.#defer(dispose);
        return resource;
      }
      if (!isThenable(resource)) {
        this.#misuse(
          "t.use()",
          "was given a value with no Symbol.asyncDispose, Symbol.dispose or close(). Close it with t.defer(() => …).",
        );
      }
      // The mistake fails the test, but the promised resource must not stay open.
      this.#defer(() => resource.then((promised) => disposerOf(promised, realm)?.()));
      this.#misuse("t.use()", "was given a promise. Write t.use(await …).");
    };
  }

  #defer(cleanUp: () => unknown): void {
    if (this.#build) this.#build.defer(cleanUp);
    else defer(this.#run, cleanUp);
  }

  #needFunction(verb: string, check: unknown): void {
    const isGenerator = /Generator/.test(Object.prototype.toString.call(check));
    if (typeof check !== "function" || isGenerator)
      this.#misuse(
        `${verb}()`,
        `was not given a plain or async function. Write ${verb}(() => expect(…).toBe(…)).`,
      );
  }

  #misuse(subject: string, mistake: string): never {
    const place = this.#build ? subjectOf(this.#build.step) : labelOf(this.#run.step.context);
    throw new this.#run.surroundings.realm.Error(`${subject} in ${place} ${mistake}`);
  }
}
