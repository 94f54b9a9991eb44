// Looked up, not named, so that these types compile without TypeScript's `esnext.disposable` library.
type WithDisposer<Name extends string> =
  SymbolConstructor extends Readonly<Record<Name, infer Key extends symbol>>
    ? Record<Key, () => unknown>
    : never;

export type Resource =
  WithDisposer<"asyncDispose"> | WithDisposer<"dispose"> | { close(...args: never[]): unknown };

// This text is what the compiler shows.
type MustBeClosable =
  "t.use() needs close(), Symbol.dispose or Symbol.asyncDispose: close anything else with t.defer(() => …)";

interface PollOptions {
  /** For how many milliseconds to go on trying. The default is 1000. */
  readonly timeout?: number | undefined;
  /** The milliseconds between two tries. The default is 50. */
  readonly interval?: number | undefined;
}

/** The running test. Its members can be destructured. */
export interface TestInfo {
  /** The test's own title. */
  readonly name: string;
  /** The titles from the outermost block down to the test's own. */
  readonly path: readonly string[];
  /** 1 at first, and one more at each retry. */
  readonly attempt: number;
  /** Aborts when a step exceeds its time limit. */
  readonly signal: AbortSignal;
  /** What has failed the test so far. */
  readonly errors: readonly unknown[];
  /** Stops the test, tears it down and reports it as skipped. */
  readonly skip: (reason?: string) => never;
  /** Runs `cleanUp` when the current level closes, last in, first out. */
  readonly defer: (cleanUp: () => unknown) => void;
  /**
   * Marks the running case of a theory or property, for the option `cover` to count. Outside a case it does nothing.
   * @example if (list.length === 0) t.label("empty");
   */
  readonly label: (name: string) => void;
  /**
   * Compares a value with a file, named from the test file's folder. As with a snapshot, `jest -u` updates it.
   * @example t.approve("summary.txt", ledger.summary());
   */
  readonly approve: (file: string, value: unknown) => void;
  /** A number from 0 up to 1, seeded by Jest's `--seed` and the test's full name. */
  readonly random: () => number;
  /** Resolves once the pending promise callbacks have run, also under fake timers. */
  readonly settle: () => Promise<void>;
  /** Calls `check` until it neither throws nor gives `false`: 50 ms apart and for 1 s, on real timers. */
  readonly eventually: <R>(check: () => R, options?: PollOptions) => Promise<Exclude<Awaited<R>, false>>;
  /** Polls as `eventually` does, until `check` gives a truthy value, and resolves to that value. */
  readonly until: <R>(
    check: () => R,
    options?: PollOptions,
  ) => Promise<Exclude<NonNullable<Awaited<R>>, false>>;
  /** Fails the test if `check` throws, rejects or gives `false`, and lets it go on. */
  readonly soft: <R>(check: () => R) => R extends PromiseLike<unknown> ? Promise<void> : void;
  /** Returns `resource` and defers its `Symbol.asyncDispose`, `Symbol.dispose` or `close`. */
  readonly use: <R extends Resource | MustBeClosable>(resource: R) => R;
}
