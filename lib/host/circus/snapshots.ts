import type { Config } from "@jest/types";
import { devNull } from "node:os";
import path from "node:path";
import { unmocked } from "../../util/unmocked";

export interface Match {
  readonly testName: string;
  readonly testIdentity?: unknown;
  readonly received?: unknown;
  readonly isInline?: boolean;
  readonly inlineSnapshot?: string | undefined;
  /** The snapshot's property matchers have failed already, so it is only counted. */
  readonly hasFailed?: boolean;
}

export interface MatchResult {
  readonly actual?: string;
  readonly expected?: string;
  readonly count?: number;
  readonly key: string;
  readonly pass: boolean;
}

export const UNCHECKED: MatchResult = { actual: "", expected: "", count: 0, key: "", pass: true };

/** Is told of each change to the snapshots. */
export type Journal = (change: SnapshotChange) => void;

export interface SnapshotChange {
  readonly undo: () => void;
  /** Puts back only the counter, so that the next snapshot has the same key. */
  readonly rewind: () => void;
  readonly hasWritten: boolean;
  readonly key: string;
  /** The text that it will write into the test file. */
  readonly inline: string | undefined;
}

const TOTALS: readonly Total[] = ["added", "matched", "unmatched", "updated"];

/** What is used of jest-snapshot's SnapshotState. */
interface State extends Record<Total, number> {
  readonly _counters: Map<string, number>;
  readonly _snapshotData: Record<string, string>;
  readonly _uncheckedKeys: Set<string>;
  _updateSnapshot: string;
  _inlineSnapshots: unknown[];
  _bumpCounter?(testName: string, testIdentity: unknown): number;
  match(match: Match): MatchResult;
  fail(testName: string, received: unknown, key: string | undefined, testIdentity: unknown): string;
}

type Interceptor = (
  match: Match,
  store: SnapshotStore,
  compare: (match: Match) => MatchResult,
) => MatchResult;

/** Later releases of Jest 30 escape the line breaks in a key. */
function spellingsOf(text: string): string[] {
  return [text, text.replaceAll("\r", "\\r").replaceAll("\n", "\\n")];
}

/** One file's snapshots, as Jest holds them. */
export class SnapshotStore {
  private constructor(
    private readonly state: State,
    private readonly journal: () => Journal | undefined,
  ) {}

  /** Undefined if the state is not what it is in Jest 29 and 30. Snapshots then keep Jest's own keys. */
  static intercept(
    snapshotState: unknown,
    interceptor: Interceptor,
    journal: () => Journal | undefined,
  ): SnapshotStore | undefined {
    const state = snapshotState as State | undefined;
    if (!state?._counters || !state._snapshotData || !state._uncheckedKeys || !state._inlineSnapshots)
      return undefined;
    const store = new SnapshotStore(state, journal);
    const match = state.match.bind(state);
    const fail = state.fail.bind(state);
    state.match = (options): MatchResult =>
      interceptor(options, store, (renamed) => store.#journaled(renamed, match));
    state.fail = (testName, received, key, testIdentity): string =>
      interceptor({ testName, testIdentity, hasFailed: true }, store, (renamed) =>
        store.#journaled(renamed, (own) => ({
          key: fail(own.testName, received, key, own.testIdentity),
          pass: false,
        })),
      ).key;
    return store;
  }

  get isUpdating(): boolean {
    return this.state._updateSnapshot === "all";
  }

  nextKey(match: Match): string {
    return this.#nextKeys(match)[0] as string;
  }

  /** Has a snapshot that differs fail, even under `-u`. */
  withoutWriting<Result>(compare: () => Result): Result {
    const mode = this.state._updateSnapshot;
    this.state._updateSnapshot = "none";
    try {
      return compare();
    } finally {
      this.state._updateSnapshot = mode;
    }
  }

  /** Whether the next snapshot under that name is stored. */
  hasNext(match: Match): boolean {
    return this.#nextKeys(match).some((key) => key in this.state._snapshotData);
  }

  /** Advances that name's counter, in a way that a retry undoes. */
  count(match: Match): void {
    const { state } = this;
    this.#journaled(match, ({ testName, testIdentity }) =>
      state._bumpCounter
        ? state._bumpCounter(testName, testIdentity)
        : state._counters.set(testName, (state._counters.get(testName) ?? 0) + 1),
    );
  }

  /** Returns a function that puts that name's counter back. */
  rememberCounter(testName: string): () => void {
    const count = this.state._counters.get(testName) ?? 0;
    // On Jest 29, a concurrent test has taken its snapshots before it starts, and an earlier undo has gone further back.
    return () => this.state._counters.set(testName, Math.min(count, this.state._counters.get(testName) ?? 0));
  }

  withdraw(key: string): void {
    if (key in this.state._snapshotData && delete this.state._snapshotData[key]) this.state.added--;
  }

  /** For the keys that start with one of `names`, followed by one of `joints`. */
  markChecked(names: ReadonlySet<string>, joints: readonly string[]): void {
    const keys = this.state._uncheckedKeys;
    const spellings = new Set([...names].flatMap(spellingsOf));
    const lengths = [...new Set([...spellings].map(({ length }) => length))];
    for (const key of keys) {
      const endsName = (at: number): boolean =>
        joints.some((joint) => key.startsWith(joint, at)) && spellings.has(key.slice(0, at));
      if (lengths.some(endsName)) keys.delete(key);
    }
  }

  #journaled<Result>(match: Match, change: (match: Match) => Result): Result {
    const journal = this.journal();
    if (!journal) return change(match);
    const { state } = this;
    const restoreCounter = this.rememberCounter(match.testName);
    const keys = this.#nextKeys(match).map((key) => ({
      key,
      stored: state._snapshotData[key],
      wasUnchecked: state._uncheckedKeys.has(key),
    }));
    const before = TOTALS.map((name) => ({ name, total: state[name] }));
    const inlineCount = state._inlineSnapshots.length;
    // Without the test's identity, Jest 30.5 leaves the undoing to the journal.
    const result = change({ ...match, testIdentity: undefined });
    const raised = before.filter(({ name, total }) => state[name] > total).map(({ name }) => name);
    const inline = state._inlineSnapshots.slice(inlineCount);
    const undo = (): void => {
      restoreCounter();
      // An older Jest may have reset the totals since.
      for (const name of raised) state[name] = Math.max(0, state[name] - 1);
      state._inlineSnapshots = state._inlineSnapshots.filter((write) => !inline.includes(write));
      for (const { key, stored, wasUnchecked } of keys) {
        if (stored === undefined) delete state._snapshotData[key];
        else state._snapshotData[key] = stored;
        if (wasUnchecked) state._uncheckedKeys.add(key);
      }
    };
    const hasWritten = raised.includes("added") || raised.includes("updated");
    const [written] = inline as InlineSnapshot[];
    journal({ undo, rewind: restoreCounter, hasWritten, key: keys[0]?.key ?? "", inline: written?.snapshot });
    return result;
  }

  #nextKeys({ testName }: Match): string[] {
    return spellingsOf(`${testName} ${(this.state._counters.get(testName) ?? 0) + 1}`);
  }
}

interface InlineSnapshot {
  readonly snapshot: string;
  readonly frame: { readonly file: string; readonly line: number; readonly column: number };
}

/**
 * A contract or theory reaches one `toMatchInlineSnapshot()` several times, and Jest refuses to write a call twice.
 * Writes that agree become one. Those that differ are left for Jest to refuse.
 */
export function mergeEqualInlineSnapshots(snapshotState: unknown): void {
  const state = snapshotState as { _inlineSnapshots?: InlineSnapshot[] } | undefined;
  if (!Array.isArray(state?._inlineSnapshots)) return;
  const keyOf = ({ frame, snapshot }: InlineSnapshot): string =>
    JSON.stringify([frame.file, frame.line, frame.column, snapshot]);
  state._inlineSnapshots = [
    ...new Map(state._inlineSnapshots.map((write) => [keyOf(write), write])).values(),
  ];
}

export type Total = "added" | "matched" | "unmatched" | "updated";

/** Lets approved files be printed and counted as one test file's snapshots are. */
export class SnapshotSummary {
  readonly #state: State;
  #printer: State | undefined;

  constructor(
    snapshotState: unknown,
    private readonly config: Config.ProjectConfig,
  ) {
    this.#state = snapshotState as State;
  }

  /** The project's serializers are inside the sandbox, so a state that holds and writes nothing is asked. */
  serialize(received: unknown): string {
    const { snapshotFormat, rootDir } = this.config;
    const SnapshotState = this.#state.constructor as new (file: string, options: object) => State;
    this.#printer ??= unmocked(
      () =>
        new SnapshotState(path.join(devNull, "none.snap"), {
          snapshotFormat,
          rootDir,
          updateSnapshot: "none",
        }),
    );
    return this.#printer.match({ testName: "", received, isInline: false }).actual ?? "";
  }

  count(total: Total): void {
    this.#state[total]++;
  }
}
