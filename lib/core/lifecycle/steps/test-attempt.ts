import { labelOf, subjectOf, type Site, type Step } from "../../model/context";
import { errorAt } from "../../model/site";
import { isPromise } from "./coroutine";
import type { Failure, LifecycleDependencies, TestPlan, WaitingStep } from "./plan";
import { SkipSignal, type Skip } from "./skip";

const MOST_SOFT_FAILURES = 50;

/** Holds a level's fixture. Levels that make none share their parent's slot. */
export interface Slot {
  made: boolean;
  value: unknown;
}

/** A soft check, a poll or an async assertion that has not finished. */
export interface PendingCheck {
  readonly step: Step;
  readonly verb: string;
  readonly site: Site;
  /** Resolves when it has finished, and records a failure that nobody else would hear of. */
  join(): Promise<void>;
  /** Called when a step runs out of time. Nothing waits for the check after that. */
  abandon(): void;
}

/** The state of one pass through the lifecycle: one test, or one case of a theory or property. */
export class Attempt {
  readonly failures: Failure[] = [];
  readonly deferred: Step[] = [];
  skip: Skip | undefined;
  ended = false;
  /** A step was given up, for its time limit or for an uncaught error. */
  timedOut = false;
  bodyEnded = false;
  levelsClosed = false;
  slot: Slot = { made: false, value: undefined };
  /** The step that the lifecycle has come to. */
  execution: WaitingStep | undefined;
  /** Lets a body say how far it got, should it fail. */
  progress: (() => string) | undefined;
  /** The factory that returned a thenable which is no promise. */
  awaited: Step | undefined;
  /** The values of `forEachTest`, by its calls. */
  autoValues: Map<Step, unknown> | undefined;
  /** The variant of each fixture that has been asked for. */
  variants: Map<string, string> | undefined;
  checks: Set<PendingCheck> | undefined;
  /** Whether it is a case of a property, and so may never be tried again. */
  isGenerated = false;
  /** What this case has covered: the names given to `t.label`, and the rules of a stateful test that have run. */
  labels: Set<unknown> | undefined;
  /** Stands for a case's console output, while that is held. */
  output: object | undefined;
  /** The named fixtures that its steps have been given. */
  #named: Map<string, unknown> | undefined;
  #explanations: Map<unknown, string> | undefined;
  #ifUncaught: Map<unknown, string> | undefined;
  #abort: AbortController | undefined;
  #softFailures = 0;
  /** Where in `failures` the count of the soft failures that are not shown stands. */
  #surplusAt: number | undefined;
  #standIn: unknown;
  #complaint: Error | undefined;
  #attributions: { error: unknown; chain: readonly Step[] }[] | undefined;

  constructor(
    readonly plan: TestPlan,
    readonly dependencies: LifecycleDependencies,
    /** The case's values, in a theory or property. */
    public values?: object,
    readonly caseIndex?: number,
  ) {}

  get step(): Step {
    return this.execution?.step ?? this.plan.body;
  }

  get fixture(): unknown {
    if (this.slot.made) return this.slot.value;
    return (this.#standIn ??= missingFixture((use, remedy) => this.#complain(use, remedy)));
  }

  get abortController(): AbortController {
    return (this.#abort ??= new this.dependencies.realm.AbortController());
  }

  /** Aborts `t.signal`, and gives up the checks that are under way. Those that start later run as usual. */
  abort(reason: Error): void {
    const abandoned = [...(this.checks ?? [])];
    this.checks?.clear();
    for (const check of abandoned) check.abandon();
    this.abortController.abort(reason);
  }

  store(fixture: unknown): void {
    this.slot.made = this.#standIn === undefined || fixture !== this.#standIn;
    this.slot.value = fixture;
  }

  noteGiven({ name }: Step, value: unknown): void {
    if (name !== undefined && !this.ended) (this.#named ??= new Map()).set(name, value);
  }

  /** Records what `step` threw, which may be a skip. */
  caught(step: Step, thrown: unknown): void {
    const skip = SkipSignal.read(thrown);
    if (skip) this.skip ??= skip;
    else if (this.#complaint === undefined || thrown !== this.#complaint) this.fail(step, thrown);
  }

  fail(step: Step, error: unknown, inBody: boolean = step.kind === "test", isSoft?: true): void {
    if (isSoft && ++this.#softFailures > MOST_SOFT_FAILURES) return this.#countSoftFailure(step, inBody);
    this.failures.push({ ...this.#describe(step, error, inBody, this.#explanations), isSoft });
  }

  /** For what `expect.assertions` objects to. An attempt that stopped early could not have made all its assertions. */
  failMiscounts(errors: readonly Error[]): void {
    if (this.failures.length === 0 && !this.skip)
      for (const error of errors) this.fail(this.plan.body, error);
  }

  /** The failure for an error that nothing caught, with the fixture as it is now. The caller decides if it counts. */
  describeUncaught(step: Step, error: unknown, inBody: boolean): Failure {
    const explanations = this.#ifUncaught?.has(error) ? this.#ifUncaught : this.#explanations;
    const uncaught = this.bodyEnded ? "later" : "before the tear-down";
    return { ...this.#describe(step, error, inBody, explanations), uncaught };
  }

  /** Adds a note to `error`, should it fail the test. */
  explain(error: unknown, note: string): void {
    (this.#explanations ??= new Map()).set(error, note);
  }

  explainIfUncaught(error: unknown, note: string): void {
    (this.#ifUncaught ??= new Map()).set(error, note);
  }

  /**
   * Says where `error` came from, in case it goes on to fail the test. `chain` leads to the factory that threw it, and is
   * empty for a misuse of this package. Either way it is not the body's own failure, which `test.failing` would accept.
   */
  attribute(error: unknown, chain: readonly Step[], awaited?: Step): void {
    const skip = SkipSignal.read(error);
    if (skip) this.skip ??= skip;
    else (this.#attributions ??= []).push({ error, chain });
    this.awaited ??= awaited;
  }

  chainOf(error: unknown): readonly Step[] | undefined {
    return this.#attributions?.findLast((attribution) => Object.is(attribution.error, error))?.chain;
  }

  /** A query builder or a mock that a factory returns is awaited like a promise, with puzzling results. */
  noteAwaited(step: Step, result: PromiseLike<unknown>): void {
    if (!isPromise(result)) this.awaited = step;
  }

  /** Fails with a message of ours, at the line that declared `step`. */
  refuse(step: Step, message: string): void {
    this.fail(step, errorAt(step.site, message, this.dependencies.realm.Error), false);
  }

  /** Lets go of the fixture, since the user may keep `t`. */
  end(): void {
    this.ended = true;
    this.slot = { made: false, value: undefined };
    this.values = this.autoValues = this.progress = this.execution = this.#named = undefined;
  }

  #describe(step: Step, error: unknown, inBody: boolean, explanations?: Map<unknown, string>): Failure {
    const fixture = this.dependencies.printFixtures?.(this.slot, this.#named);
    const chain = this.chainOf(error);
    const explained = explanations?.get(error);
    const notes = [explained, inBody && this.progress?.(), this.awaited && awaitedNote(this.awaited)];
    const note = notes.filter(Boolean).join("\n\n") || undefined;
    return { error, step, inBody: inBody && !chain, chain, fixture, note, output: this.output };
  }

  #countSoftFailure(step: Step, inBody: boolean): void {
    const at = (this.#surplusAt ??= this.failures.length);
    const message = `…and ${this.#softFailures - MOST_SOFT_FAILURES} more soft checks failed. Only the first ${MOST_SOFT_FAILURES} are shown.`;
    // One from outside the body must still fail a test that is expected to fail.
    this.failures[at] = {
      error: errorAt(step.site, message),
      step,
      inBody: inBody && (this.failures[at]?.inBody ?? true),
      isSoft: true,
    };
  }

  #complain(use: string, remedy: string): never {
    const { step } = this;
    if (this.#complaint === undefined) {
      this.#complaint = new this.dependencies.realm.Error(
        `A callback ${use}, but no context has made a fixture for ${labelOf(step.context)}. ${remedy}`,
      );
      // Recorded as well as thrown: expect(…).toThrow() or test.failing must not make it green.
      this.fail(step, this.#complaint, false);
    }
    throw this.#complaint;
  }
}

function awaitedNote(step: Step): string {
  return (
    `Note: ${subjectOf(step)} returned an object with a then() method, so it was awaited like a promise. ` +
    "If that object is the value itself, such as a query builder or a mock, wrap it: () => ({ query })."
  );
}

const standIns: WeakSet<object> = new WeakSet();

export function isMissingFixture(value: unknown): boolean {
  return standIns.has(value as object);
}

/** Stands in for a fixture that no context made, and calls `complain` at any use. */
export function missingFixture(complain: (use: string, remedy: string) => never): unknown {
  const remedy = "Declare one with fixture(() => …) in this context or one above it.";
  const inspected = (): never => complain("read the fixture", remedy);
  const standIn = new Proxy(() => undefined, {
    get: (_target, key): undefined => {
      // Passing it on, even through a promise, is not a use.
      if (key === "then") return undefined;
      return typeof key === "string" ? complain(`read "${key}" from the fixture`, remedy) : inspected();
    },
    set: (_target, key): never => complain(`set "${String(key)}" on the fixture`, remedy),
    apply: (): never =>
      complain("called the fixture", `If you meant done(), it is not supported: return a promise. ${remedy}`),
    has: inspected,
    ownKeys: inspected,
    defineProperty: inspected,
    deleteProperty: inspected,
  });
  standIns.add(standIn);
  return standIn;
}
