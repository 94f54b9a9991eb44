import { labelOf, subjectOf } from "../model/context";
import { siteOf } from "../model/site";
import type { Declaration } from "../types/host";
import type { TestInfo } from "../types/test-info";
import { approve, soft } from "./checks/checks";
import { poll, readPolling, type PollCall } from "./checks/poll";
import { SeededRandom, seedFor } from "./random";
import { disposerOf, takesCallback } from "./resources/resources";
import type { Build } from "./scopes/build";
import { askNamed, TestScope } from "./scopes/scope";
import { defer } from "./steps/call-step";
import { nextTurnOfLoop } from "./steps/clock";
import { isThenable } from "./steps/coroutine";
import { fullNameOf, pathOf } from "./steps/plan";
import { SkipSignal } from "./steps/skip";
import type { Attempt } from "./steps/test-attempt";

const ASK: unique symbol = Symbol.for("minutest-jest.ask");

/** The `t` of an attempt. Each member is made when it is read, so a test pays only for what it uses. */
export class AttemptInfo implements TestInfo {
  readonly #attempt: Attempt;
  readonly #build: Build | undefined;
  /** The test's own `t`, which holds its named fixtures. */
  readonly #root: AttemptInfo;
  #named: TestScope | undefined;
  #random: SeededRandom | undefined;

  /** With `build`, it is the `t` of that value's factory. */
  constructor(attempt: Attempt, build?: Build, root?: AttemptInfo) {
    this.#attempt = attempt;
    this.#build = build;
    this.#root = root ?? this;
  }

  /** How a named fixture, inside the sandbox, gets its value. */
  [ASK](declaration: Declaration): Promise<unknown> {
    const attempt = this.#attempt;
    const root = this.#root;
    const testScope = (): TestScope =>
      (root.#named ??= new TestScope(attempt, (build) => new AttemptInfo(attempt, build, root)));
    return askNamed(attempt.dependencies.definitionOf(declaration), attempt, this.#build, testScope);
  }

  static namedFixturesOf(t: AttemptInfo): TestScope | undefined {
    return t.#named;
  }

  /** The attempt behind the `t` that a transform passed on to a node's body. */
  static attemptOf(t: unknown): Attempt {
    if (typeof t === "object" && t !== null && #attempt in t) return t.#attempt;
    throw new Error(
      "A transform called node.body() without the test's own t. Call it as node.body(fixture, t).",
    );
  }

  get name(): string {
    return this.#attempt.plan.name;
  }

  get path(): readonly string[] {
    return this.#attempt.dependencies.realm.Array.from(pathOf(this.#attempt.plan));
  }

  get attempt(): number {
    return this.#attempt.plan.attemptNumber;
  }

  get variants(): TestInfo["variants"] {
    return this.#attempt.dependencies.realm.Object.fromEntries(this.#attempt.variants ?? []);
  }

  get signal(): AbortSignal {
    return this.#attempt.abortController.signal;
  }

  get errors(): readonly unknown[] {
    const { failures, dependencies } = this.#attempt;
    const elsewhere = dependencies.errorsElsewhere?.(this.#attempt) ?? [];
    return dependencies.realm.Array.from([...failures.map(({ error }) => error), ...elsewhere]);
  }

  get settle(): TestInfo["settle"] {
    return (): Promise<void> => this.#attempt.dependencies.realm.Promise.resolve(nextTurnOfLoop());
  }

  get eventually(): TestInfo["eventually"] {
    return this.#poller("t.eventually") as TestInfo["eventually"];
  }

  get until(): TestInfo["until"] {
    return this.#poller("t.until") as TestInfo["until"];
  }

  get soft(): TestInfo["soft"] {
    const call = (check: () => unknown): unknown => {
      this.#needFunction("t.soft", check);
      return soft(this.#attempt, check, siteOf(call));
    };
    return call as TestInfo["soft"];
  }

  get skip(): TestInfo["skip"] {
    return (reason?: string): never => {
      // Recorded as well as thrown, in case the user's own code catches it.
      const skip = { assumption: false, reason };
      this.#attempt.skip = skip;
      throw SkipSignal.of(skip);
    };
  }

  get defer(): TestInfo["defer"] {
    return (cleanUp: () => unknown): void => {
      if (typeof cleanUp !== "function") {
        this.#misuse("t.defer()", "was not given a function. Write t.defer(() => …), or t.use(resource).");
      }
      if (!takesCallback(cleanUp)) return this.#defer(cleanUp);
      // The mistake fails the test, but what the clean-up closes must not stay open.
      this.#defer(() =>
        Reflect.apply(
          cleanUp,
          undefined,
          Array<unknown>(cleanUp.length).fill(() => undefined),
        ),
      );
      this.#misuse(
        "t.defer()",
        "got a clean-up that waits for a callback such as done(), which it is never given. " +
          "Remove the parameter and return a promise, as in () => new Promise((resolve) => …).",
      );
    };
  }

  get label(): TestInfo["label"] {
    return (name: string): void => {
      if (typeof name !== "string")
        this.#misuse("t.label()", 'was not given a string. Write t.label("empty").');
      if (this.#attempt.values) (this.#attempt.labels ??= new Set()).add(name);
    };
  }

  get approve(): TestInfo["approve"] {
    const call = (file: string, value: unknown): void => {
      if (typeof file !== "string" || file === "" || file.includes("\0"))
        this.#misuse("t.approve()", 'was not given a file\'s path. Write t.approve("summary.txt", value).');
      if (isThenable(value))
        this.#misuse("t.approve()", "was given a promise. Write t.approve(file, await …).");
      if (this.#attempt.isGenerated) {
        this.#misuse(
          "t.approve()",
          "was called in a property, whose cases change with the seed. Approve in a theory or a test, and check a property with expect().",
        );
      }
      if (!this.#attempt.plan.test)
        this.#misuse("t.approve()", "was called outside a test. Return the value, and approve it in a test.");
      approve(this.#attempt, { file, value, site: siteOf(call), isNamedByTest: true });
    };
    return call;
  }

  get random(): TestInfo["random"] {
    const { plan, dependencies } = this.#attempt;
    // Each named fixture has a sequence of its own, so the order of asking changes none.
    const name =
      this.#build?.owner.kind === "test" ? `${fullNameOf(plan)} ${this.#build.step.name}` : fullNameOf(plan);
    const random = (this.#random ??= SeededRandom.from(seedFor(dependencies.seed, name)));
    return (): number => random.fraction();
  }

  get use(): TestInfo["use"] {
    return <R>(resource: R): R => {
      const { realm } = this.#attempt.dependencies;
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

  #poller(verb: PollCall["verb"]): unknown {
    const call = (check: () => unknown, options: unknown = {}): Promise<unknown> => {
      this.#needFunction(verb, check);
      const polling = readPolling(options, (mistake) => this.#misuse(`${verb}()`, mistake));
      return poll(this.#attempt, { ...polling, verb, check, site: siteOf(call) });
    };
    return call;
  }

  #defer(cleanUp: () => unknown): void {
    if (this.#build) this.#build.defer(cleanUp);
    else defer(this.#attempt, cleanUp);
  }

  #needFunction(verb: string, check: unknown): void {
    const isGenerator = /Generator/.test(Object.prototype.toString.call(check));
    if (typeof check !== "function" || isGenerator)
      this.#misuse(
        `${verb}()`,
        `was not given a plain or async function. Write ${verb}(() => ${verb === "t.until" ? "…" : "expect(…).toBe(…)"}).`,
      );
  }

  #misuse(subject: string, mistake: string): never {
    const place = this.#build ? subjectOf(this.#build.step) : labelOf(this.#attempt.step.context);
    const error = new this.#attempt.dependencies.realm.Error(`${subject} in ${place} ${mistake}`);
    this.#attempt.attribute(error, []);
    throw error;
  }
}
