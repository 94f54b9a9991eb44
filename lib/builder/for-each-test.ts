import type { Step } from "../model/context";
import type { Call } from "./call";
import { declarationOf } from "./definitions";

/** Adds a named fixture to each test of the open context, and returns the step that asks for it. */
export function declareAutoFixture(call: Call, args: readonly unknown[]): Step {
  const [fixture] = args;
  const declaration = declarationOf(fixture);
  if (!declaration)
    call.refuseValue("its fixture", fixture, "Pass one that defineFixture() returned, without calling it.");
  if (args.length > 1)
    call.refuse(
      "takes one fixture and no options. Call it once for each, and give defineFixture() the timeout.",
    );
  const step = {
    ...call.step("forEachTest", call.callback(fixture), undefined),
    name: String(declaration.args[0]),
  };
  (call.context.autoFixtures ??= []).push(step);
  return step;
}
