import { labelOf, type Step } from "../../model/context";
import { errorAt } from "../../model/site";
import { subjectOf } from "../../model/step";
import type { Warning } from "../../model/warning";
import type { Asker } from "./asker";
import { missingFixture } from "./missing-fixture";
import type { Failure, Plan, Surroundings } from "./plan";
import { SkipSignal, type Skip } from "./skip";
import { isPromise } from "./thenables";

/** Holds a level's fixture. Levels that make none share their parent's slot. */
export interface Slot {
  made: boolean;
  value: unknown;
}

/** The state of one pass through the lifecycle: one test, or one case of a theory or property. */
export class Run {
  readonly failures: Failure[] = [];
  readonly deferred: Step[] = [];
  skip: Skip | undefined;
  ended: boolean = false;
  timedOut: boolean = false;
  bodyEnded: boolean = false;
  levelsClosed: boolean = false;
  slot: Slot = { made: false, value: undefined };
  /** The step that the lifecycle has come to. */
  turn: Asker | undefined;
  /** Lets a body say how far it got, should it fail. */
  progress: (() => string) | undefined;
  /** The factory that returned a thenable which is no promise. */
  awaited: Step | undefined;
  /** The values of `forEachTest`, by its calls. */
  provided: Map<Step, unknown> | undefined;
  /** The calls of `t.soft` and `t.eventually` that have not finished. */
  checks: Set<{ readonly step: Step; join(): Promise<void> }> | undefined;
  /** Stands for a case's console output, while that is held. */
  output: object | undefined;
  #explained: { error: unknown; note: string } | undefined;
  #abort: AbortController | undefined;
  #standIn: unknown;
  #complaint: Error | undefined;
  #blamed: { error: unknown; chain: readonly Step[] }[] | undefined;

  constructor(
    readonly plan: Plan,
    readonly surroundings: Surroundings,
    /** The case's values, in a theory or property. */
    public values?: object,
    readonly caseIndex?: number,
  ) {}

  get step(): Step {
    return this.turn?.step ?? this.plan.body;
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

  fail(step: Step, error: unknown, inBody: boolean = step.kind === "test", isSoft?: true): void {
    const fixture = this.slot.made ? this.surroundings.printFixture?.(this.slot.value) : undefined;
    const chain = this.chainOf(error);
    const explained = this.#explained && Object.is(this.#explained.error, error) && this.#explained.note;
    const notes = [explained, inBody && this.progress?.(), this.awaited && awaitedNote(this.awaited)];
    const note = notes.filter(Boolean).join("\n\n") || undefined;
    this.failures.push({
      error,
      step,
      inBody: inBody && !chain,
      chain,
      fixture,
      note,
      isSoft,
      output: this.output,
    });
  }

  /** Adds a note to `error`, should it fail the test. */
  explain(error: unknown, note: string): void {
    this.#explained = { error, note };
  }

  /** Notes that `error` is not the body's own, should it escape: it is misuse, or comes from `builder`'s factory. */
  blame(error: unknown, chain: readonly Step[], awaited?: Step): void {
    const skip = SkipSignal.read(error);
    if (skip) this.skip ??= skip;
    else (this.#blamed ??= []).push({ error, chain });
    this.awaited ??= awaited;
  }

  chainOf(error: unknown): readonly Step[] | undefined {
    return this.#blamed?.findLast((blamed) => Object.is(blamed.error, error))?.chain;
  }

  /** A query builder or a mock that a factory returns is awaited like a promise, with puzzling results. */
  noteAwaited(step: Step, result: PromiseLike<unknown>): void {
    if (!isPromise(result)) this.awaited = step;
  }

  warn(warning: Warning): void {
    const error = this.surroundings.warn?.(warning);
    if (error) this.fail(this.plan.body, error, false);
  }

  /** Fails with a message of ours, at the line that declared `step`. */
  refuse(step: Step, message: string): void {
    this.fail(step, errorAt(step.site, message, this.surroundings.realm.Error), false);
  }

  /** Lets go of the fixture, since the user may keep `t`. */
  end(): void {
    this.ended = true;
    this.slot = { made: false, value: undefined };
    this.values = this.provided = this.progress = this.turn = undefined;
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

function awaitedNote(step: Step): string {
  return (
    `Note: ${subjectOf(step)} returned an object with a then() method, so it was awaited like a promise. ` +
    "If that object is the value itself, such as a query builder or a mock, wrap it: () => ({ query })."
  );
}
