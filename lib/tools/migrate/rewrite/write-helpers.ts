import type { CallExpression } from "@babel/types";
import type { ConversionPlan } from "../analysis/plan";
import type { Step } from "../suite/steps";
import { inDeclaredOrder } from "../suite/variables";
import { contains, endOf, startOf } from "../syntax/nodes";
import type { Editor } from "./editor";
import type { FixtureTypes } from "./fixture-types";
import { braced, fixtureName, namesOf } from "./names";

/** Whether a step can hand its helpers the fixture itself. Otherwise it gives them an object of its variables. */
export function passesFixture({ uses, isFactory, units: [{ fn }] }: Step): boolean {
  const { body } = fn.node;
  const direct = uses.filter(({ isHelperCall }) => !isHelperCall);
  if (isFactory || direct.length === uses.length || direct.some(({ writes }) => writes)) return false;
  return direct.every(({ path }) => body.type === "BlockStatement" && contains(body, path.node));
}

/** Each helper that closed over variables takes the fixture as its first parameter. */
export function writeHelpers(editor: Editor, plan: ConversionPlan, types: FixtureTypes): void {
  if (plan.helpers.length === 0) return;
  const steps = [...plan.trees.values()].flatMap(({ all }) => all);
  const callers = new Map(steps.flatMap((step) => step.uses.map(({ path }) => [path.node, step] as const)));
  const passing = new Set(steps.filter(passesFixture));
  for (const { fn, binding, variables } of plan.helpers) {
    const passed = inDeclaredOrder(variables.keys()).filter(({ reason }) => !reason);
    const object = braced(namesOf(passed));
    const owners = binding.referencePaths.map(({ node }) => callers.get(node));
    const blocks = owners.flatMap((step) => step?.block ?? []);
    const inSight = blocks.length > 0 ? blocks : passed.flatMap(({ uses }) => uses[0]?.unit.block ?? []);
    const type = types.forHelper(
      fn.node,
      passed,
      inSight,
      owners.every((step) => step && passing.has(step)),
    );
    editor.prependParameters(fn.node, type === undefined ? object : `${object}: ${type}`);
    for (const [index, { parent }] of binding.referencePaths.entries()) {
      const call = parent as CallExpression;
      const [first] = call.arguments;
      const argument = passing.has(owners[index] as Step) ? fixtureName(editor) : object;
      if (!first) editor.appendLeft(endOf(call) - 1, argument);
      else
        editor.appendLeft((first.extra?.parenStart as number | undefined) ?? startOf(first), `${argument}, `);
    }
  }
}
