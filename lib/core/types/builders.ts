import type { Approve } from "./approvals";
import type { Awaitable, Body, Columns, Factory, Name, Replacement, Timeout } from "./callbacks";
import type { Property, Scenario, Skippable, Stateful, Theory } from "./cases";
import type { Fields, NamedFixture, Override, ValuesOf } from "./named";
import type { TestInfo } from "./test-info";
import type { TestNode } from "./test-node";
import type { ReplacingTest, Test } from "./tests";

export interface RowContext<Builder, Row extends readonly unknown[]> {
  (name: Name, block: (builder: Builder, ...row: [...Row]) => void): void;
  (name: Name, block: (builder: Builder, ...row: Columns<Row>) => void): void;
}

/** A context for each row, with Jest's titles. The block gets the builder, then the row. */
export interface ContextEach<out Builder> {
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
export interface DerivedContext<out F> {
  <G>(
    name: Name,
    fixture: NamedFixture<G>,
    block: (builder: ContextBuilder<G>) => void,
    timeout?: Timeout,
  ): void;
  <G>(
    name: Name,
    derive: Body<F, Awaitable<G>> | MustFit,
    block: (builder: ContextBuilder<G>) => void,
    timeout?: Timeout,
  ): void;
}

interface PlainContext<out Builder> {
  (name: Name, block: (builder: Builder) => void): void;
  /**
   * Declares a context for each row of a table, with Jest's titles. The block gets the builder, and then the row.
   * @example
   * describe("a stack", () => ["apple"], ({ describe }) => {
   *   describe.each([1, 2])("after %i pushes", ({ before, it }, count) => {
   *     before((stack) => stack.push(...Array<string>(count).fill("pear")));
   *     it("has grown", (stack) => expect(stack).toHaveLength(count + 1));
   *   });
   * });
   */
  readonly each: ContextEach<Builder>;
}

type Flat<T> = { [Key in keyof T]: T[Key] } & {};

// A mapped type would lose a class's private members, and with them its type.
type WithFields<F, Added> = F extends object
  ? Flat<F> extends F
    ? Flat<Omit<F, keyof Added> & Added>
    : keyof F & keyof Added extends never
      ? F & Added
      : Flat<Omit<F, keyof Added> & Added>
  : Added;

/** The fixture's type is known, so the block may replace the fixture, and a field may replace one of the parent's. */
export interface ReplacingContext<in out F> extends DerivedContext<F>, PlainContext<ContextBuilder<F>> {
  <Given extends Fields<F>>(
    name: Name,
    fields: Given,
    block: (builder: ContextBuilder<WithFields<F, ValuesOf<Given>>>) => void,
    timeout?: Timeout,
  ): void;
  /**
   * Declares a context whose tests are skipped. No fixture is built for them.
   * @example
   * describe("a stack", () => ["apple"], ({ describe, it }) => {
   *   describe.skip("when full", () => {
   *     it("refuses more", (stack) => expect(() => stack.push("pear")).toThrow());
   *   });
   *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   * });
   */
  readonly skip: ReplacingContext<F>;
  /**
   * Declares a context whose tests run, while the rest of the file is skipped.
   * @example
   * describe("a stack", () => ["apple"], ({ describe, it }) => {
   *   describe.only("when new", () => {
   *     it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   *   });
   * });
   */
  readonly only: ReplacingContext<F>;
}

export interface NestedContext<out F> extends DerivedContext<F>, PlainContext<TestBuilder<F>> {
  <Given extends Fields<F>>(
    name: Name,
    fields: Given,
    block: (builder: TestBuilder<F & ValuesOf<Given>>) => void,
    timeout?: Timeout,
  ): void;
  /**
   * Declares a context whose tests are skipped. No fixture is built for them.
   * @example
   * describe("a stack", () => ["apple"], ({ describe, it }) => {
   *   describe.skip("when full", () => {
   *     it("refuses more", (stack) => expect(() => stack.push("pear")).toThrow());
   *   });
   *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   * });
   */
  readonly skip: NestedContext<F>;
  /**
   * Declares a context whose tests run, while the rest of the file is skipped.
   * @example
   * describe("a stack", () => ["apple"], ({ describe, it }) => {
   *   describe.only("when new", () => {
   *     it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   *   });
   * });
   */
  readonly only: NestedContext<F>;
}

/**
 * The functions that declare tests and hooks for a fixture `F`, without those that replace the fixture.
 * A function that takes one can be reused for every fixture that is an `F`.
 * @example
 * function startsEmpty({ it }: TestBuilder<Iterable<unknown>>) {
 *   it("starts empty", (items) => expect([...items]).toEqual([]));
 * }
 *
 * describe("a Set", () => new Set(), startsEmpty);
 */
export interface TestBuilder<out F> {
  /**
   * Declares a nested context. It is another spelling of the builder's `describe`, which editors give no run button.
   * @example
   * describe("a stack", () => ["apple"], ({ context, it }) => {
   *   context("when new", () => {
   *     it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   *   });
   * });
   */
  readonly context: NestedContext<F>;
  /**
   * Declares a nested context: a group of tests with set-up of its own. Its tests get this context's fixture.
   * To change the fixture's type, pass an object of new fields, or a function of the fixture, before the block.
   * @example
   * describe("a diary", () => ({ diary: ["noon"] }), ({ describe }) => {
   *   describe("once booked", { count: ({ diary }) => diary.push("one") }, ({ it }) => {
   *     it("has two entries", ({ count }) => expect(count).toBe(2));
   *   });
   * });
   */
  readonly describe: NestedContext<F>;
  /**
   * Declares a nested context whose fixture has another type, and is made from this one's. `describe` takes the same arguments.
   * @example
   * describe("a stack", () => ["apple"], ({ derivedContext }) => {
   *   derivedContext("as text", (stack) => stack.join(), ({ it }) => {
   *     it("lists the items", (text) => expect(text).toBe("apple"));
   *   });
   * });
   */
  readonly derivedContext: Skippable<DerivedContext<F>>;
  /**
   * Declares a test, whose body gets a fresh fixture and then `t`. It is another spelling of `it`.
   * @example
   * describe("a stack", () => ["apple"], ({ test }) => {
   *   test("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   * });
   */
  readonly test: Test<F>;
  /**
   * Declares a test. Its body gets a fresh fixture, and then `t`, which describes the running test.
   * The last argument may be a time limit in milliseconds, or `{ timeout, retries }`.
   * @example
   * describe("a stack", () => ["apple"], ({ it }) => {
   *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   *   it("is new for each test", (stack) => expect(stack).toEqual(["apple"]));
   * });
   */
  readonly it: Test<F>;
  /**
   * Adds a hook that runs before each test of this context and those inside it, on that test's fixture.
   * @example
   * describe("a stack", () => ["apple"], ({ before, it }) => {
   *   before((stack) => stack.push("pear"));
   *   it("has two items", (stack) => expect(stack).toHaveLength(2));
   * });
   */
  readonly before: (hook: Body<F>, timeout?: Timeout) => void;
  /**
   * Adds a hook that runs before each test of this context and those inside it, on that test's fixture. It is another spelling of `before`.
   * @example
   * describe("a stack", () => ["apple"], ({ beforeEach, it }) => {
   *   beforeEach((stack) => stack.push("pear"));
   *   it("has two items", (stack) => expect(stack).toHaveLength(2));
   * });
   */
  readonly beforeEach: (hook: Body<F>, timeout?: Timeout) => void;
  /**
   * Adds a hook that runs after each test of this context and those inside it, even one that has failed.
   * @example
   * describe("a stack", () => ["apple"], ({ after, it }) => {
   *   after((stack) => expect(stack).toEqual([]));
   *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   * });
   */
  readonly after: (hook: Body<F>, timeout?: Timeout) => void;
  /**
   * Adds a hook that runs after each test of this context and those inside it, even one that has failed. It is another spelling of `after`.
   * @example
   * describe("a stack", () => ["apple"], ({ afterEach, it }) => {
   *   afterEach((stack) => expect(stack).toEqual([]));
   *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   * });
   */
  readonly afterEach: (hook: Body<F>, timeout?: Timeout) => void;
  /**
   * Wraps this context's hooks and each test in one function, which calls `next()` to run them.
   * `next()` resolves even if the test fails, so the code after it always runs.
   * @example
   * describe("a stack", () => ["apple"], ({ around, it }) => {
   *   around(async (_, next) => {
   *     jest.useFakeTimers({ now: 0 });
   *     await next();
   *     jest.useRealTimers();
   *   });
   *   it("sees the fake clock", () => expect(Date.now()).toBe(0));
   * });
   */
  readonly around: (
    wrap: (this: F, fixture: F, next: () => Promise<void>, t: TestInfo) => unknown,
    timeout?: Timeout,
  ) => void;
  /**
   * Declares a value that is built once, when a test first asks for it, and returns the function that asks.
   * What it passes to `t.defer` runs when this context ends.
   * @example
   * describe<string[]>("a stack", ({ fixture, it, shared }) => {
   *   const words = shared(() => ["pear", "apple"].sort());
   *   fixture(async () => [...(await words())]);
   *   it("pops the last word", (stack) => expect(stack.pop()).toBe("pear"));
   * });
   */
  readonly shared: <V>(build: Factory<V>, timeout?: Timeout) => () => Promise<V>;
  /**
   * Builds a named fixture in another way for the tests of this context and those inside it.
   * @example
   * const role = defineFixture("role", () => "member");
   *
   * describe("an admin", role, ({ it, override }) => {
   *   override(role, () => "admin");
   *   it("has that role", (name) => expect(name).toBe("admin"));
   * });
   */
  readonly override: Override;
  /**
   * Rewrites each test that is declared after it, here and in inner contexts. It may return one test, several or none.
   * @example
   * describe("a stack", () => ["apple"], ({ it, transform }) => {
   *   transform((node) => ({ ...node, retries: 2 }));
   *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   * });
   */
  readonly transform: (rewrite: <G>(node: TestNode<G>) => TestNode<G> | readonly TestNode<G>[]) => void;
  /**
   * Fails the file unless this context declares exactly these titles: its own, then those inside, indented by two spaces a level.
   * @example
   * describe("a stack", () => ["apple"], ({ it, willRun }) => {
   *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   *   willRun("a stack", "  pops its item");
   * });
   */
  readonly willRun: (...lines: string[]) => void;
  /**
   * Declares one test that tries every combination of some values, each with a fresh fixture.
   * @example
   * describe("a stack", () => ["apple"], ({ theory }) => {
   *   theory("pops what was pushed", { item: ["", "pear"] }, (stack, { item }) => {
   *     stack.push(item);
   *     expect(stack.pop()).toBe(item);
   *   });
   * });
   */
  readonly theory: Skippable<Theory<F>>;
  /**
   * Declares one test that tries generated values, each with a fresh fixture. It reports the smallest that it finds to fail.
   * `fc` is the default export of `minutest-jest/fast-check`.
   * @example
   * describe("a stack", () => ["apple"], ({ property }) => {
   *   property("pops what was pushed", { item: fc.string() }, (stack, { item }) => {
   *     stack.push(item);
   *     expect(stack.pop()).toBe(item);
   *   });
   * });
   */
  readonly property: Skippable<Property<F>>;
  /**
   * Declares one test that tries generated sequences of actions, called rules. Each sequence gets a fresh fixture.
   * @example
   * describe("a counter", () => ({ count: 0 }), ({ stateful }) => {
   *   stateful("is never negative", (s) =>
   *     s
   *       .rule("add", { n: fc.nat() }, (counter, { n }) => {
   *         counter.count += n;
   *       })
   *       .invariant("is 0 or more", ({ count }) => count >= 0),
   *   );
   * });
   */
  readonly stateful: Skippable<Stateful<F>>;
  /**
   * Declares a test in named steps: `Given`, `When`, `Then` and `And`. A failure shows which step it was in.
   * @example
   * describe("a stack", () => ["apple"], ({ scenario }) => {
   *   scenario("popping", (s) =>
   *     s
   *       .Given("a pear on top", (stack) => stack.push("pear"))
   *       .When("it is popped", (stack) => stack.pop())
   *       .Then("the pear comes off", (_, item) => expect(item).toBe("pear"))
   *       .And("the apple stays", (stack) => expect(stack).toEqual(["apple"])),
   *   );
   * });
   */
  readonly scenario: Skippable<Scenario<F>>;
  /**
   * Declares a test for each file that the glob matches.
   * What the body returns for `a.note` is compared with `a.note.approved.txt`, which `jest -u` updates.
   * @example
   * describe("notes", ({ approve }) => {
   *   approve("are shouted", "*.note", (_, { text }) => text.toUpperCase());
   * });
   */
  readonly approve: Skippable<Approve<F>>;
  /**
   * Compares the titles of this context and its tests, written as Markdown, with a file that `jest -u` updates.
   * @example
   * describe("a stack", () => ["apple"], ({ approveSpec, it }) => {
   *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   *   approveSpec("stack.md");
   * });
   */
  readonly approveSpec: (file: string) => void;
}

/** What a context's block is handed: all that `TestBuilder` has, and the functions that make or replace the fixture. */
export interface ContextBuilder<in out F> extends TestBuilder<F> {
  readonly context: ReplacingContext<F>;
  readonly describe: ReplacingContext<F>;
  readonly test: ReplacingTest<F>;
  readonly it: ReplacingTest<F>;
  /**
   * Says how to make the fixture for each test of this context. It replaces any fixture of the contexts above.
   * @example
   * describe<string[]>("a stack", ({ fixture, it }) => {
   *   fixture(() => ["apple"]);
   *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   * });
   */
  readonly fixture: (make: Factory<F>, timeout?: Timeout) => void;
  /**
   * Makes this context's fixture from that of the context above. The type stays the same.
   * @example
   * describe("a stack", () => ["apple"], ({ deriveFixture, describe, it }) => {
   *   describe("with a pear", () => {
   *     deriveFixture((stack) => [...stack, "pear"]);
   *     it("pops the pear", (stack) => expect(stack.pop()).toBe("pear"));
   *   });
   * });
   */
  readonly deriveFixture: <R extends F>(derive: Replacement<F, R>, timeout?: Timeout) => void;
  /**
   * Adds a `before` hook whose result replaces the fixture. It suits a fixture that cannot be changed in place.
   * @example
   * describe("a word", () => "tea", ({ it, updateFixture }) => {
   *   updateFixture((word) => word.toUpperCase());
   *   it("is in capitals", (word) => expect(word).toBe("TEA"));
   * });
   */
  readonly updateFixture: <R extends F>(update: Replacement<F, R>, timeout?: Timeout) => void;
}

export interface RowRoot<Row extends readonly unknown[]> {
  <F = void>(name: Name, block: (builder: ContextBuilder<F>, ...row: [...Row]) => void): void;
  <F = void>(name: Name, block: (builder: ContextBuilder<F>, ...row: Columns<Row>) => void): void;
}

/** A root for each row, with Jest's titles. The block gets the builder, then the row. */
export interface RootEach {
  <Row extends readonly [unknown, ...unknown[]]>(rows: readonly Row[]): RowRoot<Row>;
  <Cell>(rows: readonly (readonly Cell[])[]): RowRoot<Cell[]>;
  <Row>(rows: readonly Row[]): RowRoot<[Row]>;
  <Row extends object = Record<string, unknown>>(
    table: TemplateStringsArray,
    ...cells: unknown[]
  ): RowRoot<[Row]>;
}

export interface NamedRoot {
  <F = void>(name: Name, block: (builder: ContextBuilder<F>) => void): void;
  // TypeScript types a block only once, so a call such as `combine(…)` must meet its own form before that of fields.
  <F>(name: Name, fixture: Factory<F>, block: (builder: ContextBuilder<F>) => void, timeout?: Timeout): void;
  <Given extends Fields<void>>(
    name: Name,
    fields: Given,
    block: (builder: ContextBuilder<ValuesOf<Given>>) => void,
    timeout?: Timeout,
  ): void;
  <F>(
    name: Name,
    fixture: Factory<F> | MustFit,
    block: (builder: ContextBuilder<F>) => void,
    timeout?: Timeout,
  ): void;
  /**
   * Declares an outermost context for each row of a table, with Jest's titles. The block gets the builder, and then the row.
   * @example
   * describe.each([1, 2])<number[]>("a list of %i", ({ fixture, it }, length) => {
   *   fixture(() => Array<number>(length).fill(0));
   *   it("has that length", (list) => expect(list).toHaveLength(length));
   * });
   */
  readonly each: RootEach;
}

/** With a block alone, the root has no name: it adds no `describe` and no title. */
export type RootContext = (<F = void>(block: (builder: ContextBuilder<F>) => void) => void) &
  Skippable<NamedRoot>;
