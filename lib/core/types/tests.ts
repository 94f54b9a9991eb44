import type { Body, Columns, Name, Replacement, TestOptions } from "./callbacks";
import type { TestInfo } from "./test-info";

export interface RowTest<F, Row extends readonly unknown[]> {
  (
    name: Name,
    body: (this: F, fixture: F, ...row: [...Row, TestInfo]) => unknown,
    options?: TestOptions,
  ): void;
  // Where rows are tuples of several types, a body has to name every parameter, and most do not want `t`.
  (name: Name, body: (this: F, fixture: F, ...row: [...Row]) => unknown, options?: TestOptions): void;
  (name: Name, body: (this: F, fixture: F, ...row: Columns<Row>) => unknown, options?: TestOptions): void;
}

/** A test for each row, with Jest's titles. The body gets the fixture, then the row. */
export interface TestEach<out F> {
  <Row extends readonly [unknown, ...unknown[]]>(rows: readonly Row[]): RowTest<F, Row>;
  <Cell>(
    rows: readonly (readonly Cell[])[],
  ): (name: Name, body: (this: F, fixture: F, ...row: Cell[]) => unknown, options?: TestOptions) => void;
  <Row>(rows: readonly Row[]): RowTest<F, [Row]>;
  <Row extends object = Record<string, unknown>>(
    table: TemplateStringsArray,
    ...cells: unknown[]
  ): RowTest<F, [Row]>;
}

/** Declares a test. Modifiers combine in any order. */
export interface Test<out F> {
  (name: Name, body: Body<F>, options?: TestOptions): void;
  /**
   * Declares a test that is skipped. No fixture is built for it.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it.skip("has a limit", (stack) => expect(() => stack.push("pear")).toThrow());
   *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   * });
   */
  readonly skip: Test<F>;
  /**
   * Declares a test that runs, while the rest of the file is skipped.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it.only("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   * });
   */
  readonly only: Test<F>;
  /**
   * Declares a test that passes only if its body fails. An error in its set-up or tear-down still fails it.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it.failing("has a limit", (stack) => expect(() => stack.push("pear")).toThrow());
   * });
   */
  readonly failing: Test<F>;
  /**
   * Declares a test that runs at the same time as other concurrent ones. Each has its own fixture and hooks.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it.concurrent("pops its item", async (stack) => expect(stack.pop()).toBe("apple"));
   *   it.concurrent("has its item", async (stack) => expect(stack).toEqual(["apple"]));
   * });
   */
  readonly concurrent: Test<F>;
  /**
   * Declares a test for each row of a table, with Jest's titles. The body gets the fixture, and then the row.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it.each(["pear", "plum"])("takes a %s", (stack, item) => expect(stack.push(item)).toBe(2));
   * });
   */
  readonly each: TestEach<F>;
  /**
   * Notes a test that is yet to be written.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it.todo("has a limit");
   *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   * });
   */
  readonly todo: (name: string) => void;
}

export interface ReplacingTest<in out F> extends Test<F> {
  readonly skip: ReplacingTest<F>;
  readonly only: ReplacingTest<F>;
  readonly failing: ReplacingTest<F>;
  readonly concurrent: ReplacingTest<F>;
  /**
   * Declares a test whose result replaces the fixture, for the `after` hooks to check.
   * @example
   * describe("a word", () => "tea", ({ after, it }) => {
   *   it.returning("can be shouted", (word) => word.toUpperCase());
   *   after((word) => expect(word).toHaveLength(3));
   * });
   */
  readonly returning: <R extends F>(name: Name, body: Replacement<F, R>, options?: TestOptions) => void;
}
