import { labelOf, type Step } from "../model/context";
import { errorAt } from "../model/site";
import type { Clock } from "./clock";
import { missingFixture } from "./missing-fixture";
import type { Failure, Plan, Surroundings, Visit } from "./plan";
import { SkipSignal, type Skip } from "./skip";

/** Holds a level's fixture. Levels that make none share their parent's slot. */
export interface Slot {
  made: boolean;
  value: unknown;
}

/** The state of one pass through the lifecycle: one test, or one case of a theory or property. */
export class Run {
  readonly failures: Failure[] = [];
  deferred: Step[] = [];
  skip: Skip | undefined;
  ended: boolean = false;
  timedOut: boolean = false;
  step: Step;
  slot: Slot = { made: false, value: undefined };
  /** The time limit of the step that is being waited for. */
  clock: Clock | undefined;
  /** Lets a body say how far it got, should it fail. */
  progress: (() => string) | undefined;
  visit: Visit | undefined;
  #abort: AbortController | undefined;
  #standIn: unknown;
  #complaint: Error | undefined;

  constructor(
    readonly plan: Plan,
    readonly surroundings: Surroundings,
    /** The case's values, in a theory or property. */
    public values?: object,
  ) {
    this.step = plan.body;
  }

  get fixture(): unknown {
    if (this.slot.made) return this.slot.value;
    return (this.#standIn ??= missingFixture((use, remedy) => this.#complain(use, remedy)));
  }

  get abortController(): AbortController {
    return (this.#abort ??= new this.surroundings.realm.AbortController());
  }

  store(fixture: unknown): void {
    this.slot.made = this.#standIn === undefined || fixture !== this.#standIn;
    this.slot.value = fixture;
  }

  /** Records what `step` threw, which may be a skip. */
  caught(step: Step, thrown: unknown): void {
    const skip = SkipSignal.read(thrown);
    if (skip) this.skip ??= skip;
    else if (this.#complaint === undefined || thrown !== this.#complaint) this.fail(step, thrown);
  }

  fail(step: Step, error: unknown, inBody: boolean = step.kind === "test"): void {
    const fixture = this.slot.made ? this.surroundings.printFixture?.(this.slot.value) : undefined;
    this.failures.push({ error, step, inBody, fixture, note: inBody ? this.progress?.() : undefined });
  }

  /** Fails with a message of ours, at the line that declared `step`. */
  refuse(step: Step, message: string): void {
    this.fail(step, errorAt(step.site, message, this.surroundings.realm.Error), false);
  }

  collectUnthrownErrors(step: Step): void {
    for (const error of this.surroundings.takeUnthrownErrors?.() ?? []) this.fail(step, error);
  }

  /** Lets go of the fixture, since the user may keep `t`. */
  end(): void {
    this.ended = true;
    this.slot = { made: false, value: undefined };
    this.values = this.progress = this.clock = undefined;
  }

  #complain(use: string, remedy: string): never {
    const { step } = this;
    if (this.#complaint === undefined) {
      this.#complaint = new this.surroundings.realm.Error(
        `A callback ${use}, but no context has made a fixture for ${labelOf(step.context)}. ${remedy}`,
      );
      // Recorded as well as thrown: expect(…).toThrow() or test.failing must not make it green.
      this.fail(step, this.#complaint, false);
    }
    throw this.#complaint;
  }
}
