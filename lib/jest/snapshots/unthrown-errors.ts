import type { Circus } from "@jest/types";
import { fullNameOfEntry, testsIn } from "../../host/internals/entries";
import type { ExpectState } from "../../host/internals/expect-state";
import type { RunningTests } from "../errors/running-tests";
import type { CaseSnapshots } from "./case-snapshots";

/** Snapshot matchers record their errors in one list, which Jest hands to whichever test ends next. This sorts them. */
export class UnthrownErrors {
  readonly #held: Map<Circus.TestEntry, unknown[]> = new Map();

  constructor(
    private readonly state: Circus.State,
    private readonly expectState: ExpectState,
    private readonly running: RunningTests,
    private readonly snapshots: CaseSnapshots,
  ) {
    expectState.divertUnthrownErrors((error) => this.#claim(error));
  }

  /** At `test_done`. */
  deliverTo(entry: Circus.TestEntry): void {
    const errors = this.#held.get(entry);
    if (errors && this.#held.delete(entry)) entry.errors.push(...errors);
  }

  #claim(error: unknown): boolean {
    const { byContext, byTime } = this.running;
    const own = byContext?.run.ended === false ? byContext : undefined;
    const concurrent = own ? undefined : this.#concurrentTest();
    if (concurrent) this.#held.set(concurrent, [...(this.#held.get(concurrent) ?? []), error]);
    const culprit = concurrent ? undefined : (own ?? byTime);
    culprit?.run.fail(culprit.step, this.snapshots.withTrueKey(error));
    return Boolean(concurrent ?? culprit);
  }

  #concurrentTest(): Circus.TestEntry | undefined {
    const name = this.expectState.concurrentTestName;
    if (name === undefined) return undefined;
    return testsIn(this.state.rootDescribeBlock).find(
      (test) => test.concurrent && !test.status && fullNameOfEntry(test) === name,
    );
  }
}
