import type { Circus } from "@jest/types";
import { withdrawUncaught } from "../../host/internals/entries";
import type { Failure, Standing } from "../../lifecycle/steps/plan";
import type { Run } from "../../lifecycle/steps/run";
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

  errorsOf(own: Standing): unknown[] {
    return this.#strays.filter(({ run }) => run === own).map(({ error }) => error);
  }

  /** Takes from Jest those that it holds against `entry`, and that come from a run which `isOwn`. */
  take(entry: Circus.TestEntry, isOwn: (run: Run) => boolean): [Run, Failure][] {
    const taken = this.#strays.filter(
      (stray) => isOwn(stray.run) && withdrawUncaught(this.state, entry, stray),
    );
    this.#strays = this.#strays.filter(({ run }) => !isOwn(run));
    return taken.map(({ run, step, error }) => [
      run,
      { error, step, inBody: step.kind === "test", output: run.output },
    ]);
  }
}
