import type { TestInfo } from "../model/test-info";
import type { Body, Columns, Name, TestOptions, Timeout } from "./callbacks";
import type { Fields, ValuesOf } from "./named";

export type Skippable<Verb> = Verb & { readonly skip: Verb; readonly only: Verb };

type CaseBody<F, Values> = (this: F, fixture: F, values: Values, t: TestInfo) => unknown;

interface CaseOptions {
  /** Each step's time limit in milliseconds. The default is Jest's. */
  readonly timeout?: number | undefined;
  /** How many more times to try the whole test while it fails. */
  readonly retries?: number | undefined;
  /**
   * The labels that some case must get from `t.label`, or how many cases must get each.
   * @example cover: { "back to back": 5 }
   */
  readonly cover?: readonly string[] | Readonly<Record<string, number>> | undefined;
}

interface GeneratingOptions extends CaseOptions {
  /** How many cases to check. The default is the option `propertyRuns`, which is 100. */
  readonly runs?: number | undefined;
}

export type Theory<out F> = <Points extends Record<keyof Points, Iterable<unknown>>>(
  name: Name,
  dataPoints: Points,
  body: CaseBody<F, { -readonly [K in keyof Points]: Points[K] extends Iterable<infer V> ? V : never }>,
  options?: number | CaseOptions,
) => void;

/** fast-check's `Arbitrary` by its shape, so that a file without properties loads none of its declarations. */
interface Arbitrary<out V> {
  generate(...args: never[]): { readonly value_: V };
  shrink(...args: never[]): unknown;
}

type Generated<Inputs> = { -readonly [K in keyof Inputs]: Inputs[K] extends Arbitrary<infer V> ? V : never };

interface PropertyOptions<Values> extends GeneratingOptions {
  /** Cases that are tried first, on top of `runs`. */
  readonly examples?: readonly Values[] | undefined;
}

export type Property<out F> = <Inputs extends Record<keyof Inputs, Arbitrary<unknown>>>(
  name: Name,
  arbitraries: Inputs,
  body: CaseBody<F, Generated<Inputs>>,
  // Indexed, so that the types come from the arbitraries alone.
  options?: number | PropertyOptions<Generated<[Inputs][Inputs extends unknown ? 0 : never]>>,
) => void;

interface StatefulOptions extends GeneratingOptions {
  /** The most rules that one case runs. The default is 50. */
  readonly steps?: number | undefined;
}

interface Rules<out F> {
  /**
   * Something that may be done to the fixture, with generated values. A false `assume` passes over it.
   * @example s.rule("push", { n: fc.nat() }, ({ queue, model }, { n }) => { queue.push(n); model.push(n); })
   */
  readonly rule: <Inputs extends Record<keyof Inputs, Arbitrary<unknown>>>(
    name: Name,
    arbitraries: Inputs,
    body: CaseBody<F, Generated<Inputs>>,
    timeout?: Timeout,
  ) => Rules<F>;
  /** A check that runs at the start of a case, and after each rule. */
  readonly invariant: (name: Name, check: Body<F>, timeout?: Timeout) => Rules<F>;
}

export type Stateful<out F> = (
  name: Name,
  rules: (s: Rules<F>) => unknown,
  options?: number | StatefulOptions,
) => void;

/** `Result` holds the latest `When`'s result, once there is one. */
type StepBody<F, Result extends unknown[], R = unknown> = (
  this: F,
  fixture: F,
  ...rest: [...Result, t: TestInfo]
) => R;

interface GivenStep<out F, Result extends unknown[]> {
  /**
   * Adds fields to the fixture, for the later steps.
   * @example s.Given("a booking", { booking: ({ diary }) => diary.book(noon) })
   */
  <Given extends Fields<F>>(
    text: string,
    fields: Given,
    timeout?: Timeout,
  ): GivenSteps<F & ValuesOf<Given>, Result>;
  (text: string, step: StepBody<F, Result>, timeout?: Timeout): GivenSteps<F, Result>;
}

interface Steps<out F, Result extends unknown[]> {
  readonly Given: GivenStep<F, Result>;
  readonly When: <R>(
    text: string,
    step: StepBody<F, Result, R>,
    timeout?: Timeout,
  ) => Steps<F, [result: Awaited<R>]>;
  readonly Then: (text: string, step: StepBody<F, Result>, timeout?: Timeout) => Steps<F, Result>;
  readonly And: (text: string, step: StepBody<F, Result>, timeout?: Timeout) => Steps<F, Result>;
}

interface GivenSteps<out F, Result extends unknown[]> extends Steps<F, Result> {
  readonly And: GivenStep<F, Result>;
}

interface RowScenario<out F, Row extends readonly unknown[]> {
  (name: Name, steps: (s: Steps<F, []>, ...row: [...Row]) => unknown, options?: TestOptions): void;
  (name: Name, steps: (s: Steps<F, []>, ...row: Columns<Row>) => unknown, options?: TestOptions): void;
}

/** A scenario for each row, with Jest's titles. The block gets `s`, then the row. */
interface ScenarioEach<out F> {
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
  readonly each: ScenarioEach<F>;
}
