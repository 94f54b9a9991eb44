import type { Circus } from "@jest/types";
import { withdrawUncaught, type TestEntry } from "../../host/internals/test-entry";
import type { AttemptStatus, Failure } from "../../lifecycle/steps/plan";
import type { TestAttempt } from "../../lifecycle/steps/test-attempt";
import type { Step } from "../../model/context";
import type { RunningTests } from "../running-tests";
import type { Verdicts } from "./verdicts";

interface UncaughtError {
  readonly attempt: TestAttempt;
  readonly step: Step;
  readonly error: unknown;
  readonly promise: Promise<unknown> | undefined;
  /** Set if it was taken from a neighbour, and is held for its own test. */
  readonly release: (() => void) | undefined;
}

/** Uncaught errors and unhandled rejections. Jest reports them, unless a theory or property takes them over. */
export class UncaughtErrors {
  #uncaught: UncaughtError[] = [];

  constructor(
    private readonly state: Circus.State,
    private readonly running: RunningTests,
    private readonly verdicts: Verdicts,
  ) {}

  get hasRejections(): boolean {
    return this.#uncaught.some(({ promise }) => promise !== undefined);
  }

  note(error: unknown, promise: Promise<unknown> | undefined): void {
    const { origin, current } = this.running;
    const {
      attempt,
      step,
      entries: [entry],
    } = origin.step ? origin : current;
    if (!attempt || !step || !entry) return;
    // Before Jest 30.5, it goes to whichever test started last, and that one's retry would wipe it out.
    const charged = this.state.currentlyRunningTest;
    const isMisplaced = entry !== charged && current.entries.includes(entry);
    const release =
      isMisplaced && withdrawUncaught(this.state, charged, { error, promise })
        ? this.verdicts.hold(entry, error)
        : undefined;
    this.#uncaught.push({ attempt, step, error, promise, release });
  }

  /** For a rejection that was handled after all. */
  forget(handled: Promise<unknown>): void {
    this.#uncaught.find(({ promise }) => promise === handled)?.release?.();
    this.#uncaught = this.#uncaught.filter(({ promise }) => promise !== handled);
  }

  errorsOf(own: AttemptStatus): unknown[] {
    return this.#uncaught.filter(({ attempt }) => attempt === own).map(({ error }) => error);
  }

  /** Takes from Jest those that the cases of `entry` caused. */
  take(entry: TestEntry): [TestAttempt, Failure][] {
    const isOwn = ({ attempt }: UncaughtError): boolean => attempt.plan.test === entry;
    const taken = this.#uncaught.filter((each) => isOwn(each) && withdrawUncaught(this.state, entry, each));
    this.#uncaught = this.#uncaught.filter((each) => !isOwn(each));
    return taken.map(({ attempt, step, error }) => [
      attempt,
      { error, step, inBody: step.kind === "test", output: attempt.output },
    ]);
  }
}
