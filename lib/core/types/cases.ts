import type { Body, Columns, Name, TestOptions, Timeout } from "./callbacks";
import type { Fields, ValuesOf } from "./named";
import type { NeverUndefined, TestInfo } from "./test-info";

export type Skippable<Verb> = Verb & {
  /**
   * Declares the same, but skipped. No fixture is built for it.
   * @example
   * describe("a stack", () => ["apple"], ({ it, theory }) => {
   *   theory.skip("has a limit", { n: [1, 2] }, (stack, { n }) => stack.length < n);
   *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   * });
   */
  readonly skip: Verb;
  /**
   * Declares the same, and has the rest of the file skipped.
   * @example
   * describe("a stack", () => ["apple"], ({ theory }) => {
   *   theory.only("takes anything", { item: ["", "pear"] }, (stack, { item }) => stack.push(item) === 2);
   * });
   */
  readonly only: Verb;
};

type CaseBody<F, Values, R, Empty> = ((this: F, fixture: F, values: Values, t: TestInfo) => R) &
  NeverUndefined<R, Empty>;

export interface CaseOptions {
  /** Each step's time limit in milliseconds. The default is Jest's. */
  readonly timeout?: number | undefined;
  /** How many more times to try the whole test while it fails. */
  readonly retries?: number | undefined;
  /**
   * The labels that some case must get from `t.label`, or the least number of cases that must get each.
   * For instance `["empty"]`, or `{ "back to back": 5 }`.
   */
  readonly cover?: readonly string[] | Readonly<Record<string, number>> | undefined;
}

interface GeneratingOptions extends CaseOptions {
  /** How many cases to check. The default is the option `propertyRuns`, or else fast-check's `numRuns`, which is 100. */
  readonly runs?: number | undefined;
}

export type Theory<out F> = <Points extends Record<keyof Points, Iterable<unknown>>, R, Empty = object>(
  name: Name,
  dataPoints: Points,
  body: CaseBody<
    F,
    { -readonly [K in keyof Points]: Points[K] extends Iterable<infer V> ? V : never },
    R,
    Empty
  >,
  options?: number | CaseOptions,
) => void;

/** fast-check's `Arbitrary` by its shape, so that a file without properties loads none of its declarations. */
export interface Arbitrary<out V> {
  generate(...args: never[]): { readonly value_: V };
  shrink(...args: never[]): unknown;
}

type Generated<Inputs> = { -readonly [K in keyof Inputs]: Inputs[K] extends Arbitrary<infer V> ? V : never };

export interface PropertyOptions<Values> extends GeneratingOptions {
  /** Cases that are tried first, on top of `runs`. */
  readonly examples?: readonly Values[] | undefined;
}

export type Property<out F> = <Inputs extends Record<keyof Inputs, Arbitrary<unknown>>, R, Empty = object>(
  name: Name,
  arbitraries: Inputs,
  body: CaseBody<F, Generated<Inputs>, R, Empty>,
  // Indexed, so that the types come from the arbitraries alone.
  options?: number | PropertyOptions<Generated<[Inputs][Inputs extends unknown ? 0 : never]>>,
) => void;

type AnyCall = readonly [rule: string, values: object];

/** The calls that the rules allow, if the block returns its chain. */
type CallsOf<Chain> = Chain extends { readonly "~calls"?: (call: infer Call) => void }
  ? [Call] extends [never]
    ? AnyCall
    : Call
  : AnyCall;

export interface StatefulOptions<Call = AnyCall> extends GeneratingOptions {
  /** Sequences that are tried first, such as `[["push", { n: 0 }], ["shift", {}]]`. A failure prints its own in that form. */
  readonly examples?: readonly (readonly Call[])[] | undefined;
  /** The most rules that one case runs. The default is 50. */
  readonly steps?: number | undefined;
}

export interface Rules<out F, in Call = never> {
  /** Exists only as a type, by which `examples` are checked. A project that exports a copy of the rules could not name a symbol. */
  readonly "~calls"?: (call: Call) => void;
  /**
   * Adds something that may be done to the fixture, with generated values. Pass `{}` if it needs none.
   * A false `assume` passes over the rule, and the sequence goes on.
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
  readonly rule: <
    Inputs extends Record<keyof Inputs, Arbitrary<unknown>>,
    R,
    Empty = object,
    Title extends Name = string,
  >(
    name: Title,
    arbitraries: Inputs,
    body: CaseBody<F, Generated<Inputs>, R, Empty>,
    timeout?: Timeout,
  ) => Rules<F, Call | readonly [Title extends string ? Title : string, Generated<Inputs>]>;
  /**
   * Adds a check that runs at the start of each sequence, and after each rule. It fails by throwing or by returning `false` or `null`.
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
  readonly invariant: <R, Empty = object>(
    name: Name,
    check: Body<F, R> & NeverUndefined<R, Empty>,
    timeout?: Timeout,
  ) => Rules<F, Call>;
}

export type Stateful<out F> = <Chain>(
  name: Name,
  rules: (s: Rules<F>) => Chain,
  options?: number | StatefulOptions<CallsOf<Chain>>,
) => void;

/** `Result` holds the latest `When`'s result, once there is one. */
type StepBody<F, Result extends unknown[], R = unknown> = (
  this: F,
  fixture: F,
  ...rest: [...Result, t: TestInfo]
) => R;

export interface GivenStep<out F, Result extends unknown[]> {
  <Given extends Fields<F>>(
    text: string,
    fields: Given,
    timeout?: Timeout,
  ): GivenSteps<F & ValuesOf<Given>, Result>;
  (text: string, step: StepBody<F, Result>, timeout?: Timeout): GivenSteps<F, Result>;
}

/** `IsChecking` says whether the last step was a `Then`. */
export interface Steps<out F, Result extends unknown[], IsChecking = false> {
  /**
   * Adds a step that prepares the fixture. With an object of functions, it adds those fields for the later steps.
   * @example
   * describe("a diary", ({ scenario }) => {
   *   scenario("booking", (s) =>
   *     s
   *       .Given("an empty diary", { diary: (): string[] => [] })
   *       .And("a booking", ({ diary }) => diary.push("noon"))
   *       .Then("noon is taken", ({ diary }) => expect(diary).toContain("noon")),
   *   );
   * });
   */
  readonly Given: GivenStep<F, Result>;
  /**
   * Adds the step that acts. Later steps get its result, after the fixture.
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
  readonly When: <R>(
    text: string,
    step: StepBody<F, Result, R>,
    timeout?: Timeout,
  ) => Steps<F, [result: Awaited<R>]>;
  /**
   * Adds a step that checks the outcome. It fails by throwing or by returning `false` or `null`.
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
  readonly Then: <R, Empty = object>(
    text: string,
    step: StepBody<F, Result, R> & NeverUndefined<R, Empty>,
    timeout?: Timeout,
  ) => Steps<F, Result, true>;
  /**
   * Adds one more step of the same kind as the last.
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
  readonly And: <R, Empty = object>(
    text: string,
    step: StepBody<F, Result, R> & NeverUndefined<IsChecking extends true ? R : void, Empty>,
    timeout?: Timeout,
  ) => Steps<F, Result, IsChecking>;
}

export interface GivenSteps<out F, Result extends unknown[]> extends Steps<F, Result> {
  /**
   * Adds one more step that prepares the fixture, as `Given` does.
   * @example
   * describe("a diary", ({ scenario }) => {
   *   scenario("booking", (s) =>
   *     s
   *       .Given("an empty diary", { diary: (): string[] => [] })
   *       .And("a booking", ({ diary }) => diary.push("noon"))
   *       .Then("noon is taken", ({ diary }) => expect(diary).toContain("noon")),
   *   );
   * });
   */
  readonly And: GivenStep<F, Result>;
}

export interface RowScenario<out F, Row extends readonly unknown[]> {
  (name: Name, steps: (s: Steps<F, []>, ...row: [...Row]) => unknown, options?: TestOptions): void;
  (name: Name, steps: (s: Steps<F, []>, ...row: Columns<Row>) => unknown, options?: TestOptions): void;
}

/** A scenario for each row, with Jest's titles. The block gets `s`, then the row. */
export interface ScenarioEach<out F> {
  <Row extends readonly [unknown, ...unknown[]]>(rows: readonly Row[]): RowScenario<F, Row>;
  <Cell>(rows: readonly (readonly Cell[])[]): RowScenario<F, Cell[]>;
  <Row>(rows: readonly Row[]): RowScenario<F, [Row]>;
  <Row extends object = Record<string, unknown>>(
    table: TemplateStringsArray,
    ...cells: unknown[]
  ): RowScenario<F, [Row]>;
}

export interface Scenario<out F> {
  (name: Name, steps: (s: Steps<F, []>) => unknown, options?: TestOptions): void;
  /**
   * Declares a scenario for each row of a table, with Jest's titles. The block gets `s`, and then the row.
   * @example
   * describe("a stack", () => ["apple"], ({ scenario }) => {
   *   scenario.each(["pear", "plum"])("pushing a %s", (s, item) =>
   *     s.When("it is pushed", (stack) => stack.push(item)).Then("there are two", (_, size) => size === 2),
   *   );
   * });
   */
  readonly each: ScenarioEach<F>;
}
