import { isRecord } from "../../util/options";
import { scenarioBody, scenarioTitle, type Keyword, type ScenarioStep } from "../cases/scenario";
import type { Callback } from "../model/context";
import type { Mode } from "../types/test-node";
import { runChain, type Call } from "./call";
import { declareContext } from "./contexts";
import { createFieldsFactory } from "./fields";
import { declareTest } from "./tests";
import { beginCall, rowsOf, type BuilderState } from "./tree";

/** `scenario`, with its `.each`. */
export function scenarioVerb(state: BuilderState, mode: Mode): object {
  const { tree } = state;
  const declare = (call: Call, name: string, block: Callback, options: unknown): void => {
    const { timeout, retries } = call.testOptions(options);
    const steps = readSteps(call, name, block);
    const title = scenarioTitle(steps);
    const node = { name: title, mode: "run", timeout, retries, body: scenarioBody(steps) } as const;
    declareContext(tree, call, name, mode, () =>
      declareTest(tree, call.site, node, { details: { title, steps } }),
    );
  };

  function scenario(name: unknown, block: unknown, options: unknown): void {
    const call = beginCall(state, "scenario", scenario);
    declare(call, call.name(name), call.callback(block, "its block"), options);
  }

  const each = (...table: unknown[]): object =>
    function scenarioEach(name: unknown, block: unknown, options: unknown): void {
      const call = beginCall(state, "scenario.each", scenarioEach);
      const callback = call.callback(block, "its block");
      for (const { title, cells } of rowsOf(call, tree.emitter, table, name))
        declare(call, title, (s) => callback(s, ...cells), options);
    };

  return Object.assign(scenario, { each });
}

/** Runs a scenario's block, and returns the steps that it declared. */
function readSteps(call: Call, name: string, block: Callback): ScenarioStep[] {
  const steps: ScenarioStep[] = [];
  let phase: Keyword = "Given";
  const add = (step: Call, [text, given, options]: readonly unknown[]): void => {
    const keyword = step.verb as Keyword;
    if (keyword !== "And") phase = keyword;
    const addsFields = isRecord(given);
    if (addsFields && phase !== "Given")
      step.refuse(
        "got an object in place of a callback. Only Given, and an And after it, can add fields. Pass a function.",
      );
    steps.push({
      keyword,
      phase,
      text: step.name(text),
      site: step.site,
      callback: addsFields ? createFieldsFactory(step, given) : step.callback(given),
      addsFields,
      timeout: step.options(options).timeout,
    });
  };
  runChain(call, `the scenario "${name}"`, block, { Given: add, When: add, Then: add, And: add });
  if (steps.length === 0) {
    call.refuse(`has no steps in "${name}". Add some, as in (s) => s.Given(…).When(…).Then(…).`);
  }
  return steps;
}
