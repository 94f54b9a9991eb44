import type { Circus } from "@jest/types";
import type { Failure } from "../lifecycle/plan";
import type { Run } from "../lifecycle/run";
import type { Culprit, RunningTests } from "./running-tests";

interface Stray extends Culprit {
  readonly error: unknown;
  readonly promise: Promise<unknown> | undefined;
}

/** Uncaught errors and unhandled rejections. Jest reports them, unless a theory or property takes them over. */
export class Strays {
  #strays: Stray[] = [];

  constructor(
    private readonly state: Circus.State,
    private readonly running: RunningTests,
  ) {}

  get hasRejections(): boolean {
    return this.#strays.some(({ promise }) => promise !== undefined);
  }

  note(error: unknown, promise: Promise<unknown> | undefined): void {
    const culprit = this.running.byContext ?? this.running.byTime;
    if (culprit) this.#strays.push({ run: culprit.run, step: culprit.step, error, promise });
  }

  /** For a rejection that was handled after all. */
  forget(handled: Promise<unknown>): void {
    this.#strays = this.#strays.filter(({ promise }) => promise !== handled);
  }

  errorsOf(own: Run): unknown[] {
    return this.#strays.filter(({ run }) => run === own).map(({ error }) => error);
  }

  /** Takes from Jest those that it holds against `entry`, and that come from a run which `isOwn`. */
  take(entry: Circus.TestEntry, isOwn: (run: Run) => boolean): [Run, Failure][] {
    const taken = this.#strays.filter((stray) => isOwn(stray.run) && this.#withdraw(entry, stray));
    this.#strays = this.#strays.filter(({ run }) => !isOwn(run));
    return taken.map(({ run, step, error }) => [run, { error, step, inBody: step.kind === "test" }]);
  }

  #withdraw(entry: Circus.TestEntry, { error, promise }: Stray): boolean {
    // Jest 29 has neither map, and lists a rejection as it does an error.
    const maps: (Map<unknown, unknown> | undefined)[] = [
      entry.unhandledRejectionErrorByPromise,
      this.state.unhandledRejectionErrorByPromise,
    ];
    if (maps.some((map) => map?.delete(promise))) return true;
    const index = entry.errors.indexOf(error);
    return index >= 0 && entry.errors.splice(index, 1).length > 0;
  }
}
