import type { TestInfo } from "../model/test-info";
import type { TestNode } from "../model/test-node";
import type { Approve } from "./approvals";
import type { Awaitable, Body, Columns, Factory, Name, Replacement, Timeout } from "./callbacks";
import type { Property, Scenario, Skippable, Stateful, Theory } from "./cases";
import type { Fields, NamedFixture, Override, ValuesOf } from "./named";
import type { ReplacingTest, Test } from "./tests";

interface RowContext<Builder, Row extends readonly unknown[]> {
  (name: Name, block: (builder: Builder, ...row: [...Row]) => void): void;
  (name: Name, block: (builder: Builder, ...row: Columns<Row>) => void): void;
}

/** A context for each row, with Jest's titles. The block gets the builder, then the row. */
interface ContextEach<out Builder> {
  <Row extends readonly [unknown, ...unknown[]]>(rows: readonly Row[]): RowContext<Builder, Row>;
  <Cell>(rows: readonly (readonly Cell[])[]): RowContext<Builder, Cell[]>;
  <Row>(rows: readonly Row[]): RowContext<Builder, [Row]>;
  <Row extends object = Record<string, unknown>>(
    table: TemplateStringsArray,
    ...cells: unknown[]
  ): RowContext<Builder, [Row]>;
}

// This text is what the compiler shows.
type MustFit = "The fixture must have all that the block or contract asks for";

// `Parameters` gives the last overload, so each verb's plainest form stays last.
interface DerivedContext<out F> {
  /** A context whose fixture is a named one. */
  <G>(
    name: Name,
    fixture: NamedFixture<G>,
    block: (builder: ContextBuilder<G>) => void,
    timeout?: Timeout,
  ): void;
  /** A context with another fixture type, made from this one's. */
  <G>(
    name: Name,
    derive: Body<F, Awaitable<G>> | MustFit,
    block: (builder: ContextBuilder<G>) => void,
    timeout?: Timeout,
  ): void;
}

interface PlainContext<out Builder> {
  (name: Name, block: (builder: Builder) => void): void;
  readonly each: ContextEach<Builder>;
}

type Flat<T> = { [Key in keyof T]: T[Key] } & {};

type WithFields<F, Added> = F extends object ? Flat<Omit<F, keyof Added> & Added> : Added;

/** The fixture's type is known, so the block may replace the fixture, and a field may replace one of the parent's. */
interface ReplacingContext<in out F> extends DerivedContext<F>, PlainContext<ContextBuilder<F>> {
  /**
   * A context whose fixture is a copy of this one's, with more fields.
   * @example describe("once booked", { booking: ({ diary }) => diary.book(noon) }, ({ it }) => …);
   */
  <Given extends Fields<F>>(
    name: Name,
    fields: Given,
    block: (builder: ContextBuilder<WithFields<F, ValuesOf<Given>>>) => void,
    timeout?: Timeout,
  ): void;
  readonly skip: ReplacingContext<F>;
  readonly only: ReplacingContext<F>;
}

interface NestedContext<out F> extends DerivedContext<F>, PlainContext<TestBuilder<F>> {
  /** A context whose fixture is a copy of this one's, with more fields. */
  <Given extends Fields<F>>(
    name: Name,
    fields: Given,
    block: (builder: TestBuilder<F & ValuesOf<Given>>) => void,
    timeout?: Timeout,
  ): void;
  readonly skip: NestedContext<F>;
  readonly only: NestedContext<F>;
}

/** The verbs that only read the fixture. A contract that takes one accepts any richer fixture. */
export interface TestBuilder<out F> {
  /** A nested context. */
  readonly context: NestedContext<F>;
  /** The same as `context`. */
  readonly describe: NestedContext<F>;
  /** A nested context with another fixture type, made from this one's. */
  readonly derivedContext: Skippable<DerivedContext<F>>;
  readonly test: Test<F>;
  /** The same as `test`. */
  readonly it: Test<F>;
  /** Runs before each test here and below. */
  readonly before: (hook: Body<F>, timeout?: Timeout) => void;
  /** The same as `before`. */
  readonly beforeEach: (hook: Body<F>, timeout?: Timeout) => void;
  /** Runs after each test here and below. */
  readonly after: (hook: Body<F>, timeout?: Timeout) => void;
  /** The same as `after`. */
  readonly afterEach: (hook: Body<F>, timeout?: Timeout) => void;
  /** Wraps this level's hooks and all that is inside them. `next()` resolves even if the test fails. */
  readonly around: (
    wrap: (this: F, fixture: F, next: () => Promise<void>, t: TestInfo) => unknown,
    timeout?: Timeout,
  ) => void;
  /** A value built once, on first use. What it defers runs when this context ends. */
  readonly shared: <V>(build: Factory<V>, timeout?: Timeout) => () => Promise<V>;
  /** Builds a named fixture another way for each test here and below. */
  readonly override: Override;
  /** Rewrites each test declared after it, here and below. */
  readonly transform: (rewrite: <G>(node: TestNode<G>) => TestNode<G> | readonly TestNode<G>[]) => void;
  /** Asserts this context's tree: its name, then each descendant, indented two spaces a level. */
  readonly willRun: (...lines: string[]) => void;
  /** One test that tries every combination of the data points, each with a fresh fixture. */
  readonly theory: Skippable<Theory<F>>;
  /** One test that tries generated values, each with a fresh fixture, and shrinks a failure. */
  readonly property: Skippable<Property<F>>;
  /**
   * A property whose case is a generated sequence of rules, run on one fresh fixture.
   * @example stateful("keeps count", (s) => s.rule("add", {}, add).invariant("is never negative", ({ n }) => n >= 0));
   */
  readonly stateful: Skippable<Stateful<F>>;
  /** A context with one test, named from its steps. */
  readonly scenario: Skippable<Scenario<F>>;
  /**
   * A context with a test for each file that the glob matches. What the body returns for `a.md` is compared with `a.md.approved.txt`.
   * @example approve("renders", "samples/*.md", (site, { text }) => site.render(text), { extension: ".html" });
   */
  readonly approve: Skippable<Approve<F>>;
  /**
   * Compares this context's tree, as Markdown, with a file that `jest -u` updates.
   * @example approveSpec("checkout.md");
   */
  readonly approveSpec: (file: string) => void;
}

/** Every verb, including those that make or replace the fixture. */
export interface ContextBuilder<in out F> extends TestBuilder<F> {
  readonly context: ReplacingContext<F>;
  readonly describe: ReplacingContext<F>;
  readonly test: ReplacingTest<F>;
  readonly it: ReplacingTest<F>;
  /** This context's fixture, in place of its parent's. */
  readonly fixture: (make: Factory<F>, timeout?: Timeout) => void;
  /** This context's fixture, made from its parent's. */
  readonly deriveFixture: <R extends F>(derive: Replacement<F, R>, timeout?: Timeout) => void;
  /** A `before` whose result replaces the fixture. */
  readonly updateFixture: <R extends F>(update: Replacement<F, R>, timeout?: Timeout) => void;
}

interface RowRoot<Row extends readonly unknown[]> {
  <F = void>(name: Name, block: (builder: ContextBuilder<F>, ...row: [...Row]) => void): void;
  <F = void>(name: Name, block: (builder: ContextBuilder<F>, ...row: Columns<Row>) => void): void;
}

/** A root for each row, with Jest's titles. The block gets the builder, then the row. */
interface RootEach {
  <Row extends readonly [unknown, ...unknown[]]>(rows: readonly Row[]): RowRoot<Row>;
  <Cell>(rows: readonly (readonly Cell[])[]): RowRoot<Cell[]>;
  <Row>(rows: readonly Row[]): RowRoot<[Row]>;
  <Row extends object = Record<string, unknown>>(
    table: TemplateStringsArray,
    ...cells: unknown[]
  ): RowRoot<[Row]>;
}

interface NamedRoot {
  <F = void>(name: Name, block: (builder: ContextBuilder<F>) => void): void;
  <F>(
    name: Name,
    fixture: Factory<F> | MustFit,
    block: (builder: ContextBuilder<F>) => void,
    timeout?: Timeout,
  ): void;
  readonly each: RootEach;
}

/** With a block alone, the root has no name: it adds no `describe` and no title. */
export type RootContext = (<F = void>(block: (builder: ContextBuilder<F>) => void) => void) &
  Skippable<NamedRoot>;
