import type { TestInfo } from "../model/test-info";
import type { Body, Name, TestOptions, Timeout } from "./callbacks";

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

interface StepsBeforeWhen<out F> {
  readonly Given: (text: string, step: Body<F>, timeout?: Timeout) => StepsBeforeWhen<F>;
  readonly When: <R>(text: string, step: Body<F, R>, timeout?: Timeout) => StepsAfterWhen<F, Awaited<R>>;
  readonly Then: (text: string, step: Body<F>, timeout?: Timeout) => StepsBeforeWhen<F>;
  readonly And: (text: string, step: Body<F>, timeout?: Timeout) => StepsBeforeWhen<F>;
}

type ResultStep<F, Result, R = unknown> = (this: F, fixture: F, result: Result, t: TestInfo) => R;

interface StepsAfterWhen<out F, out Result> {
  readonly Given: (text: string, step: ResultStep<F, Result>, timeout?: Timeout) => StepsAfterWhen<F, Result>;
  readonly When: <R>(
    text: string,
    step: ResultStep<F, Result, R>,
    timeout?: Timeout,
  ) => StepsAfterWhen<F, Awaited<R>>;
  readonly Then: (text: string, step: ResultStep<F, Result>, timeout?: Timeout) => StepsAfterWhen<F, Result>;
  readonly And: (text: string, step: ResultStep<F, Result>, timeout?: Timeout) => StepsAfterWhen<F, Result>;
}

export type Scenario<out F> = (
  name: Name,
  steps: (s: StepsBeforeWhen<F>) => unknown,
  options?: TestOptions,
) => void;
