// Looked up, not named, so that these types compile without TypeScript's `esnext.disposable` library.
type WithDisposer<Name extends string> =
  SymbolConstructor extends Readonly<Record<Name, infer Key extends symbol>>
    ? Record<Key, () => unknown>
    : never;

export type Resource =
  | WithDisposer<"asyncDispose">
  | WithDisposer<"dispose">
  | { close(...args: never[]): unknown }
  | { mockRestore(): unknown };

// This text is what the compiler shows.
type MustBeClosable =
  "t.use() needs close(), Symbol.dispose or Symbol.asyncDispose: close anything else with t.defer(() => …)";

export interface PollOptions {
  /** For how many milliseconds to go on trying. The default is 1000. */
  readonly timeout?: number | undefined;
  /** The milliseconds between two tries. The default is 50. */
  readonly interval?: number | undefined;
}

/** The running test, which callbacks get as `t`. Its members can be destructured. */
export interface TestInfo {
  /** The test's own title. */
  readonly name: string;
  /** The titles from the outermost block down to the test's own. */
  readonly path: readonly string[];
  /** Which attempt this is: 1 at first, and one more at each retry. */
  readonly attempt: number;
  /** The variant of each fixture that the test has asked for so far, such as `{ repository: "postgres" }`. */
  readonly variants: Readonly<Record<string, string>>;
  /** A signal that aborts when a step exceeds its time limit, or an uncaught error ends it. Pass it to `fetch` and the like. */
  readonly signal: AbortSignal;
  /** The errors that have failed the test so far. A tear-down can read it to learn the outcome. */
  readonly errors: readonly unknown[];
  /**
   * Stops the test, runs its tear-down and reports it as skipped. In a theory or property, it drops only the running case.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it("pops its item", (stack, t) => {
   *     if (stack.length === 0) t.skip("there is nothing to pop");
   *     expect(stack.pop()).toBe("apple");
   *   });
   * });
   */
  readonly skip: (reason?: string) => never;
  /**
   * Has `cleanUp` run after the test, even if that fails. Clean-ups run in the reverse of the order that they were added in.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it("is polled", (stack, t) => {
   *     const timer = setInterval(() => stack.pop(), 1000);
   *     t.defer(() => clearInterval(timer));
   *     expect(stack).toHaveLength(1);
   *   });
   * });
   */
  readonly defer: (cleanUp: () => unknown) => void;
  /**
   * Marks the running case of a theory or property, for the option `cover` to count. Outside a case it does nothing.
   * @example
   * describe("a stack", () => ["apple"], ({ theory }) => {
   *   theory("takes any text", { item: ["", "pear"] }, (stack, { item }, t) => {
   *     if (item === "") t.label("empty");
   *     expect(stack.push(item)).toBe(2);
   *   }, { cover: ["empty"] });
   * });
   */
  readonly label: (name: string) => void;
  /**
   * Compares a value with a file, named from the test file's folder. As with a snapshot, `jest -u` updates it.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it("is listed", (stack, t) => t.approve("stack.txt", stack.join("\n")));
   * });
   */
  readonly approve: (file: string, value: unknown) => void;
  /**
   * Returns a number from 0 up to 1. Jest's `--seed` and the test's full name decide the sequence, so a failure can be replayed.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it("takes any number", (stack, t) => expect(stack.push(String(t.random()))).toBe(2));
   * });
   */
  readonly random: () => number;
  /**
   * Resolves once the pending promise callbacks have run, also under fake timers.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it("is emptied in the background", async (stack, t) => {
   *     void Promise.resolve().then(() => stack.pop());
   *     await t.settle();
   *     expect(stack).toEqual([]);
   *   });
   * });
   */
  readonly settle: () => Promise<void>;
  /**
   * Calls `check` again and again until it passes: its `expect` holds, or it has none and returns a truthy value.
   * It tries every 50 ms for 1 s, on real timers.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it("is emptied soon", async (stack, t) => {
   *     setTimeout(() => stack.pop(), 100);
   *     await t.eventually(() => expect(stack).toEqual([]));
   *   });
   * });
   */
  readonly eventually: <R>(check: () => R, options?: PollOptions) => Promise<Exclude<Awaited<R>, false>>;
  /**
   * Calls `check` again and again, as `eventually` does, until it returns a truthy value. It resolves to that value.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it("gets a pear soon", async (stack, t) => {
   *     setTimeout(() => stack.push("pear"), 100);
   *     expect(await t.until(() => stack[1])).toBe("pear");
   *   });
   * });
   */
  readonly until: <R>(
    check: () => R,
    options?: PollOptions,
  ) => Promise<Exclude<NonNullable<Awaited<R>>, false>>;
  /**
   * Fails the test if `check` throws, rejects or returns `false` or `null`, but lets the test go on, so that one run shows every failure.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it("holds one apple", (stack, t) => {
   *     t.soft(() => expect(stack).toHaveLength(1));
   *     t.soft(() => expect(stack[0]).toBe("apple"));
   *   });
   * });
   */
  readonly soft: <R, Empty = object>(
    check: (() => R) & NeverUndefined<R, Empty>,
  ) => R extends PromiseLike<unknown> ? Promise<void> : void;
  /**
   * Returns `resource`, and closes it after the test with its `Symbol.asyncDispose`, `Symbol.dispose` or `close`. A spy is restored.
   * @example
   * describe("a channel", (t) => t.use(new BroadcastChannel("news")), ({ it }) => {
   *   it("has its name", (channel) => expect(channel.name).toBe("news"));
   * });
   */
  readonly use: <R extends Resource | MustBeClosable>(resource: R) => R;
}

// This text is what the compiler shows.
type MayBeUndefined =
  "This check may give undefined, which would pass. Compare it, as in `… === true`, or use expect()";

type Verdicts<R> = Extract<Awaited<R>, boolean | null | undefined>;

type IsAmbiguous<V> = [Extract<V, undefined>] extends [never]
  ? false
  : [Exclude<V, undefined>] extends [never]
    ? false
    : true;

/**
 * Refuses a check whose result `R` is a verdict at times and `undefined` at others, as that of `xs[0]?.startsWith(s)` is.
 *
 * The first test lets `any` and a contract's type parameter through, since `object` fits a `Partial` of those alone.
 * `Empty` is always `object`. It is a type parameter of the verb so that the test waits for the call.
 * The second test lets a project without `strictNullChecks` through.
 */
export type NeverUndefined<R, Empty> = { it: Empty } extends { it: Partial<Verdicts<R>> }
  ? unknown
  : undefined extends boolean
    ? unknown
    : IsAmbiguous<Verdicts<R>> extends true
      ? MayBeUndefined
      : unknown;
