import type { Keyword, ScenarioStep } from "../cases/scenario";
import { isThenable } from "../lifecycle/steps/thenables";
import { siteOf } from "../model/site";
import { Call } from "./call";

const KEYWORDS: readonly Keyword[] = ["Given", "When", "Then", "And"];

/** Runs a scenario's block, and returns the steps that it declared. */
export function readScenarioSteps(call: Call, name: string, block: unknown): ScenarioStep[] {
  const steps: ScenarioStep[] = [];
  const chain: Record<string, unknown> = {};
  let finished = false;
  for (const keyword of KEYWORDS) {
    chain[keyword] = function addStep(text: unknown, callback: unknown, options: unknown): object {
      const step = new Call(keyword, siteOf(addStep), call.context);
      if (finished)
        step.refuse(`was called after the scenario "${name}" was finished. Add steps in its block.`);
      steps.push({
        keyword,
        text: step.name(text),
        site: step.site,
        callback: step.callback(callback),
        timeout: step.options(options).timeout,
      });
      return chain;
    };
  }
  const result = call.callback(block, "its block")(chain);
  finished = true;
  if (isThenable(result)) {
    result.then(undefined, () => undefined);
    call.refuse("has a block that returned a promise. Remove async from the block: its steps may be async.");
  }
  if (steps.length === 0) {
    call.refuse(`has no steps in "${name}". Add some, as in (s) => s.Given(…).When(…).Then(…).`);
  }
  return steps;
}
