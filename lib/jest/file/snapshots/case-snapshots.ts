import type { CaseRequest } from "../../../core/cases/case-runner";
import { PollTry } from "../../../core/lifecycle/checks/poll-try";
import type { AttemptStatus } from "../../../core/lifecycle/steps/plan";
import { fullNameOfEntry, type TestEntry } from "../../../host/circus/entries";
import { UNCHECKED, type Match, type MatchResult, type SnapshotStore } from "../../../host/circus/snapshots";

/** The snapshots of one attempt at a theory or property. */
interface CaseSeries {
  readonly entry: TestEntry;
  readonly name: string;
  where: CaseRequest["snapshots"];
  /** How many file snapshots have differed in this case. */
  mismatches: number;
  /** A case has stopped early, so the test's one counter no longer says whose a snapshot is. */
  isOutOfStep: boolean;
}

/**
 * Gives each case of a theory its own snapshot keys: `<test>: <case>[: <hint>] <count>`, which is format 2.
 * Format 1 has Jest's keys, `<test>[: <hint>] <count>`, counted across the cases. They match until `-u` moves them.
 */
export class CaseSnapshots {
  #series: CaseSeries | undefined;
  #failedKey: string | undefined;
  /** What `-u` has written in place of format 1's keys. It stands only if the test passes. */
  readonly #moved: Map<TestEntry, Set<string>> = new Map();

  /** What the keys of each dropped case start with. */
  readonly #dropped: Set<string> = new Set();
  /** The full names of the tests that have failed or have not run. */
  readonly #unfinished: Set<string> = new Set();

  constructor(private readonly store: () => SnapshotStore | undefined) {}

  /** `isPartial` says that `-t` leaves some cases out. Their snapshots are then not obsolete. */
  begin(entry: TestEntry, isPartial: boolean): void {
    if (isPartial) this.#dropped.add(fullNameOfEntry(entry));
    this.#series = {
      entry,
      name: fullNameOfEntry(entry),
      where: "counted",
      mismatches: 0,
      isOutOfStep: isPartial,
    };
  }

  startCase(where: CaseRequest["snapshots"]): void {
    if (!this.#series) return;
    this.#series.where = where;
    this.#series.mismatches = 0;
  }

  /** Returns whether a file snapshot differed. */
  endCase({ failures, skip }: AttemptStatus): boolean {
    if (!this.#series) return false;
    const { name, where } = this.#series;
    if (skip && typeof where === "function") this.#dropped.add(`${name}: ${where()}`);
    this.#series.isOutOfStep ||= failures.length > this.#series.mismatches;
    return this.#series.mismatches > 0;
  }

  end(): void {
    this.#series = undefined;
  }

  /** For a test that failed or was skipped: nothing of its is obsolete, and nothing moves. */
  keepStored(entry: TestEntry): void {
    const store = this.store();
    for (const key of this.#moved.get(entry) ?? []) store?.withdraw(key);
    // Jest 29 would take even a plain test's snapshots with a hint for obsolete.
    this.#unfinished.add(fullNameOfEntry(entry));
  }

  /** Call it as the file ends. The snapshots of a dropped case, or of an unfinished test, are not obsolete. */
  finish(): void {
    if (this.#dropped.size > 0) this.store()?.markChecked(this.#dropped, [": ", " "]);
    if (this.#unfinished.size > 0) this.store()?.markChecked(this.#unfinished, [": "]);
  }

  /** Jest's message names the key that it would have used. */
  withTrueKey(error: unknown): unknown {
    const key = this.#failedKey;
    this.#failedKey = undefined;
    if (key === undefined) return error;
    const rename = (text: string | undefined): string | undefined =>
      text?.replace(/^Snapshot name: `.*`$/m, () => `Snapshot name: \`${key}\``);
    const { message, stack } = error as Error;
    return Object.assign(error as Error, { message: rename(message), stack: rename(stack) });
  }

  match(match: Match, store: SnapshotStore, compare: (match: Match) => MatchResult): MatchResult {
    const series = this.#series;
    const isOurs = series && `${match.testName}: `.startsWith(`${series.name}: `);
    if (!isOurs || match.isInline) return compare(match);
    const { where } = series;
    if (where === "ignored" && !match.hasFailed) return UNCHECKED;
    const result =
      typeof where === "string" ? compare(match) : this.#matchInCase(series, where(), match, store, compare);
    if (!result.pass && !match.hasFailed) {
      series.mismatches++;
      PollTry.current?.onDiscard(() => series.mismatches--);
    }
    return result;
  }

  #matchInCase(
    { entry, name, isOutOfStep }: CaseSeries,
    caseName: string,
    match: Match,
    store: SnapshotStore,
    compare: (match: Match) => MatchResult,
  ): MatchResult {
    const own = { ...match, testName: `${name}: ${caseName}${match.testName.slice(name.length)}` };
    const isInFormat1 = !store.hasNext(own) && store.hasNext(match);
    const staysInFormat1 = isInFormat1 && (isOutOfStep || !store.isUpdating);
    // Both counters advance, since a file may hold keys of both formats.
    store.count(staysInFormat1 ? own : match);
    if (staysInFormat1 && isOutOfStep && !match.hasFailed) {
      store.count(match);
      return UNCHECKED;
    }
    const result = compare(staysInFormat1 ? match : own);
    if (isInFormat1 && !staysInFormat1)
      this.#moved.set(entry, (this.#moved.get(entry) ?? new Set<string>()).add(result.key));
    this.#failedKey = result.pass ? undefined : result.key;
    return result;
  }
}
