import type { Keyword, ScenarioStep } from "../cases/scenario";
import type { Call } from "./call";
import { runChain } from "./chains";

/** Runs a scenario's block, and returns the steps that it declared. */
export function readScenarioSteps(call: Call, name: string, block: unknown): ScenarioStep[] {
  const steps: ScenarioStep[] = [];
  const add = (step: Call, [text, callback, options]: readonly unknown[]): void => {
    steps.push({
      keyword: step.verb as Keyword,
      text: step.name(text),
      site: step.site,
      callback: step.callback(callback),
      timeout: step.options(options).timeout,
    });
  };
  runChain(call, `the scenario "${name}"`, block, { Given: add, When: add, Then: add, And: add });
  if (steps.length === 0) {
    call.refuse(`has no steps in "${name}". Add some, as in (s) => s.Given(…).When(…).Then(…).`);
  }
  return steps;
}
