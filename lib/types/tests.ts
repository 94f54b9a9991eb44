import type { TestInfo } from "../model/test-info";
import type { Body, Columns, Name, Replacement, TestOptions } from "./callbacks";

interface RowTest<F, Row extends readonly unknown[]> {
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
  readonly skip: Test<F>;
  readonly only: Test<F>;
  /** Passes if the body fails. A broken fixture still fails it. */
  readonly failing: Test<F>;
  readonly concurrent: Test<F>;
  readonly each: TestEach<F>;
  readonly todo: (name: string) => void;
}

export interface ReplacingTest<in out F> extends Test<F> {
  readonly skip: ReplacingTest<F>;
  readonly only: ReplacingTest<F>;
  readonly failing: ReplacingTest<F>;
  readonly concurrent: ReplacingTest<F>;
  /** A test whose result replaces the fixture, for `after` to see. */
  readonly returning: <R extends F>(name: Name, body: Replacement<F, R>, options?: TestOptions) => void;
}
