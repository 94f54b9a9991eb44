import { PollTry } from "../../../core/lifecycle/checks/poll-try";
import { StepExecution } from "../../../core/lifecycle/steps/step-execution";
import { fullNameOfEntry, type TestEntry } from "../../../host/circus/entries";
import type { ExpectState } from "../../../host/circus/expect-state";
import { originalOf } from "../../../host/circus/reruns";
import {
  SnapshotStore,
  UNCHECKED,
  type Match,
  type MatchResult,
  type SnapshotChange,
} from "../../../host/circus/snapshots";
import type { Results } from "../results";
import type { RunningTests } from "../running-tests";
import type { TestVariants } from "../test-variants";
import { CaseSnapshots } from "./case-snapshots";

/**
 * Keeps a journal of what each fixture test and each try of a poll does to the file's snapshots, so that it can be undone
 * for the next one. Before Jest 30.5, Jest's own way is to reset the whole file, also for the tests that are running.
 */
export class Snapshots {
  readonly cases = new CaseSnapshots(() => this.#store);
  readonly #changes: Map<TestEntry, Set<SnapshotChange>> = new Map();
  readonly #counters: Map<TestEntry, () => void> = new Map();
  /** By the declared test, the runs of its variants that have started. */
  readonly #runs: Map<TestEntry, Set<TestEntry>> = new Map();
  /** For a run, the first change that the other variants have made to each key. */
  readonly #byOtherVariants: Map<TestEntry, Map<string, SnapshotChange>> = new Map();
  #store: SnapshotStore | undefined;

  constructor(
    private readonly expectState: ExpectState,
    private readonly running: RunningTests,
    private readonly variants: TestVariants,
  ) {}

  /** Once the file has loaded. */
  open(isFixtureTest: (entry: TestEntry) => boolean): void {
    this.#store = SnapshotStore.intercept(
      this.expectState.snapshotState,
      (match, store, compare) => {
        // A step that ran out of time would otherwise take the keys of the next attempt.
        if (StepExecution.current?.expiry) return UNCHECKED;
        return this.cases.match(match, store, (own) => this.#compareWithOtherVariants(own, store, compare));
      },
      () => {
        const [entry] = this.running.current.entries;
        const isFollowed = PollTry.current || (entry && (isFixtureTest(entry) || this.variants.has(entry)));
        return isFollowed ? (change): void => this.#record(entry, change) : undefined;
      },
    );
  }

  /** Other libraries' matchers advance a test's counter by themselves, and expect a retry to reset it. */
  rememberCounter(entry: TestEntry): void {
    if (this.#store) this.#counters.set(entry, this.#store.rememberCounter(fullNameOfEntry(entry)));
  }

  /** Before a test runs again. */
  undo(entry: TestEntry): void {
    for (const { undo } of [...(this.#changes.get(entry) ?? [])].reverse()) undo();
    this.#counters.get(entry)?.();
  }

  /** Before each attempt, so that each variant of a test starts with the keys that the first did. */
  rewindForVariant(entry: TestEntry): void {
    if (!this.variants.has(entry)) return;
    const original = originalOf(entry);
    const runs = (this.#runs.get(original) ?? new Set([original])).add(entry);
    this.#runs.set(original, runs);
    const changes = [...runs]
      .flatMap((run) => (run === entry ? [] : [...(this.#changes.get(run) ?? [])]))
      .reverse();
    for (const { rewind } of changes) rewind();
    this.#byOtherVariants.set(entry, new Map(changes.map((change) => [change.key, change])));
  }

  /** For a test with a variant that has failed or has not run. Jest does not know its snapshots by its title, and would take them for obsolete. */
  keepStored(entry: TestEntry): void {
    this.cases.keepStored(entry);
    this.#store?.markChecked(new Set([fullNameOfEntry(entry)]), [" "]);
  }

  /** What one variant has matched or written, the next must match. */
  #compareWithOtherVariants(
    match: Match,
    store: SnapshotStore,
    compare: (match: Match) => MatchResult,
  ): MatchResult {
    const [entry] = this.#runs.size > 0 ? this.running.current.entries : [];
    const earlier = entry && this.#byOtherVariants.get(entry)?.get(store.nextKey(match));
    if (!earlier) return compare(match);
    return store.withoutWriting(() =>
      compare({ ...match, inlineSnapshot: earlier.inline ?? match.inlineSnapshot }),
    );
  }

  #record(entry: TestEntry | undefined, given: SnapshotChange): void {
    const changes = (entry && this.#changes.get(entry)) ?? new Set<SnapshotChange>();
    const change: SnapshotChange = { ...given, undo: () => changes.delete(change) && given.undo() };
    changes.add(change);
    if (entry) this.#changes.set(entry, changes);
    PollTry.current?.onDiscard(change.undo);
    if (change.hasWritten) PollTry.current?.markUnsettled();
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
