import { PollTry } from "../../../core/lifecycle/checks/poll-try";
import { StepExecution } from "../../../core/lifecycle/steps/step-execution";
import { fullNameOfEntry, type TestEntry } from "../../../host/circus/entries";
import type { ExpectState } from "../../../host/circus/expect-state";
import { SnapshotStore, UNCHECKED, type Journal } from "../../../host/circus/snapshots";
import type { Results } from "../results";
import type { RunningTests } from "../running-tests";
import { CaseSnapshots } from "./case-snapshots";

/**
 * Keeps a journal of what each fixture test and each try of a poll does to the file's snapshots, so that it can be undone
 * for the next one. Before Jest 30.5, Jest's own way is to reset the whole file, also for the tests that are running.
 */
export class Snapshots {
  readonly cases = new CaseSnapshots(() => this.#store);
  readonly #undos: Map<TestEntry, (() => void)[]> = new Map();
  #store: SnapshotStore | undefined;

  constructor(
    private readonly expectState: ExpectState,
    private readonly running: RunningTests,
  ) {}

  /** Once the file has loaded. */
  open(isFixtureTest: (entry: TestEntry) => boolean): void {
    this.#store = SnapshotStore.intercept(
      this.expectState.snapshotState,
      // A step that ran out of time would otherwise take the keys of the next attempt.
      (match, store, compare) =>
        StepExecution.current?.expiry ? UNCHECKED : this.cases.match(match, store, compare),
      () => {
        const [entry] = this.running.current.entries;
        return PollTry.current || (entry && isFixtureTest(entry)) ? this.#journalFor(entry) : undefined;
      },
    );
  }

  /** Other libraries' matchers advance a test's counter by themselves, and expect a retry to reset it. */
  rememberCounter(entry: TestEntry): void {
    if (this.#store) this.#undosOf(entry).push(this.#store.rememberCounter(fullNameOfEntry(entry)));
  }

  /** Before a test runs again. The list is kept, as the attempt after this one needs the first undo too. */
  undo(entry: TestEntry): void {
    for (const undo of this.#undosOf(entry).toReversed()) undo();
  }

  #undosOf(entry: TestEntry): (() => void)[] {
    const undos = this.#undos.get(entry) ?? [];
    this.#undos.set(entry, undos);
    return undos;
  }

  #journalFor(entry: TestEntry | undefined): Journal {
    return (undo, hasWritten) => {
      let isUndone = false;
      const undoOnce = (): void => {
        if (!isUndone) undo();
        isUndone = true;
      };
      if (entry) this.#undosOf(entry).push(undoOnce);
      PollTry.current?.onDiscard(undoOnce);
      if (hasWritten) PollTry.current?.markUnsettled();
    };
  }
}

/** Snapshot matchers record their errors in one list, which Jest hands to whichever test ends next. This sorts them. */
export function sortUnthrownErrors(
  expectState: ExpectState,
  running: RunningTests,
  cases: CaseSnapshots,
  results: Results,
): void {
  expectState.divertUnthrownErrors((error) => {
    const {
      attempt,
      step,
      entries: [entry],
    } = running.current;
    const pollTry = PollTry.current;
    if (pollTry) pollTry.failures.push(cases.withTrueKey(error));
    else if (attempt && step) attempt.fail(step, cases.withTrueKey(error));
    else if (entry?.concurrent) results.hold(entry, error);
    else return false;
    return true;
  });
}
