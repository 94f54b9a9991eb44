import type { TestEntry } from "../../host/internals/test-entry";
import { StepExecution } from "../../lifecycle/steps/step-execution";
import { labelOf, type Step } from "../../model/context";
import type { Services } from "../services";
import { NOT_SET_UP } from "./auto-fixtures";

const HOOK_STEPS: Partial<Record<Step["kind"], string>> = {
  jestBeforeEach: "beforeEach",
  jestAfterEach: "afterEach",
};
const WHERE_IT_WORKS: string =
  "in the test, in Jest's beforeEach and afterEach round Jest's own tests, and in the steps of a fixture test. " +
  "It has none while tests are declared, in beforeAll or afterAll, in a wider fixture, or in Jest's hooks round a fixture test.";

/** What `forEachTest` returns: a function that gives the running test's value. */
export function getterFor(
  step: Step,
  { running, realm }: Services,
  isFixtureTest: (entry: TestEntry) => boolean,
): () => unknown {
  return function value(): unknown {
    const {
      attempt,
      entries: [entry],
    } = running.current;
    const execution = StepExecution.current;
    const isInWiderFixture = execution?.isActive && !execution.attempt.plan.test;
    if (!isInWiderFixture && attempt?.autoValues?.has(step)) return attempt.autoValues.get(step);
    if (entry?.errors.includes(NOT_SET_UP)) throw NOT_SET_UP;
    const hook =
      entry && isFixtureTest(entry)
        ? (running.hook?.type ?? HOOK_STEPS[execution?.step.kind ?? "test"])
        : undefined;
    const hint = hook
      ? `, but "${entry?.name}" is a fixture test, and Jest's ${hook} runs outside its fixtures. ` +
        `Move that hook into the builder's ${hook === "afterEach" ? "after" : "before"}().`
      : `: ${WHERE_IT_WORKS}`;
    const error = new realm.Error(
      step.kind === "forAllTests"
        ? `The fixture "${step.name}" has no value yet. forAllTests() builds it before the first beforeAll of ${labelOf(step.context)}, so read it in a hook or a test there.`
        : `The fixture "${step.name}" has no value here. forEachTest() gives it to each running test of ${labelOf(step.context)}${hint}`,
    );
    realm.Error.captureStackTrace(error, value);
    throw error;
  };
}
