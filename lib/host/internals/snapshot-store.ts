export interface Match {
  readonly testName: string;
  readonly testIdentity?: unknown;
  readonly isInline?: boolean;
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

/** What is used of jest-snapshot's SnapshotState. */
interface State {
  readonly _counters: Map<string, number>;
  readonly _snapshotData: Record<string, string>;
  readonly _uncheckedKeys: Set<string>;
  readonly _updateSnapshot: string;
  added: number;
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
  private constructor(private readonly state: State) {}

  /** Undefined if the state is not what it is in Jest 29 and 30. Snapshots then keep Jest's own keys. */
  static intercept(snapshotState: unknown, interceptor: Interceptor): SnapshotStore | undefined {
    const state = snapshotState as State | undefined;
    if (!state?._counters || !state._snapshotData || !state._uncheckedKeys) return undefined;
    const store = new SnapshotStore(state);
    const [match, fail] = [state.match.bind(state), state.fail.bind(state)];
    state.match = (options): MatchResult => interceptor(options, store, match);
    state.fail = (testName, received, key, testIdentity): string =>
      interceptor({ testName, testIdentity, hasFailed: true }, store, (renamed) => ({
        key: fail(renamed.testName, received, key, testIdentity),
        pass: false,
      })).key;
    return store;
  }

  get isUpdating(): boolean {
    return this.state._updateSnapshot === "all";
  }

  /** Whether the next snapshot under that name is stored. */
  hasNext({ testName }: Match): boolean {
    const { _counters, _snapshotData } = this.state;
    return spellingsOf(`${testName} ${(_counters.get(testName) ?? 0) + 1}`).some(
      (key) => key in _snapshotData,
    );
  }

  /** Advances that name's counter, in a way that a retry undoes. */
  count({ testName, testIdentity }: Match): void {
    const { state } = this;
    if (state._bumpCounter) state._bumpCounter(testName, testIdentity);
    else state._counters.set(testName, (state._counters.get(testName) ?? 0) + 1);
  }

  withdraw(key: string): void {
    if (key in this.state._snapshotData && delete this.state._snapshotData[key]) this.state.added--;
  }

  markChecked(prefix: string): void {
    const [keys, prefixes] = [this.state._uncheckedKeys, spellingsOf(prefix)];
    for (const key of keys) if (prefixes.some((each) => key.startsWith(each))) keys.delete(key);
  }
}
