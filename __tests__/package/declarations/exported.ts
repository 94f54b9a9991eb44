// A project with `declaration: true` can export any of our values. Spreading one makes the compiler name the type of each member.
import * as minutest from "minutest-jest";
import { withMinutest } from "minutest-jest/config";
import Environment, { withFixtures } from "minutest-jest/environment";
import fc from "minutest-jest/fast-check";

const { combine, defineFixture, describe, forAllTests, forEachTest } = minutest;
type Builder<F> = minutest.ContextBuilder<F>;

export const all = { ...minutest };
export const ofTest = defineFixture("a", () => 1);
export const ofRun = defineFixture("b", () => "url", { scope: "run" });
export const made = [combine({ ofTest, ofRun }), forEachTest(ofTest), forAllTests(ofRun)] as const;
export const roots = [
  { ...describe },
  { ...describe.skip },
  describe.each([1]),
  describe.each([[1, "a"]]),
] as const;
export const setUp = [
  withMinutest,
  withMinutest({}),
  withFixtures,
  withFixtures(Environment),
  fc.nat(),
] as const;

export const verbs = <F>(all: Builder<F>, reading: minutest.TestBuilder<F>) =>
  [{ ...all }, { ...reading }] as const;
export const modifiers = <F>({ describe, it, scenario, theory }: Builder<F>) =>
  [{ ...describe }, { ...it }, { ...scenario }, { ...theory }, scenario.skip] as const;
export const tables = <F>({ describe, it, scenario }: Builder<F>) =>
  [
    describe.each([1]),
    it.each([[1, "a"]]),
    it.each([[1], [1, 2]] as number[][]),
    scenario.each([1]),
  ] as const;
export const members = (t: minutest.TestInfo, node: minutest.TestNode<number>) =>
  [{ ...t }, { ...node }] as const;

type Argument<Fn extends (...args: never[]) => unknown, Index extends number> = NonNullable<
  Parameters<Fn>[Index]
>;
export declare const builder: Builder<{ n: number }>;
declare const steps: Argument<Argument<typeof builder.scenario, 1>, 0>;
declare const rules: Argument<Argument<typeof builder.stateful, 1>, 0>;
declare const sample: Argument<Argument<typeof builder.approve, 2>, 1>;
declare const options: [
  Argument<typeof builder.approve, 3>,
  Argument<typeof builder.theory, 3>,
  Argument<typeof builder.property, 3>,
  Argument<typeof builder.stateful, 2>,
  Argument<typeof defineFixture, 2>,
];
export const parts = [
  steps,
  { ...steps },
  steps.Given("g", { m: () => 1 }),
  rules,
  { ...rules },
  sample,
  ...options,
] as const;
