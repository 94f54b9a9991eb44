import type { Step } from "../model/context";
import type { Declaration } from "../types/host";
import type { Call } from "./call";
import { declarationOf } from "./definitions";

/** Checks the arguments of `forEachTest` or `forAllTests`. */
export function readAutoFixture(call: Call, args: readonly unknown[]): Declaration {
  const [fixture] = args;
  const declaration = declarationOf(fixture);
  if (!declaration)
    call.refuseValue("its fixture", fixture, "Pass one that defineFixture() returned, without calling it.");
  if (args.length > 1)
    call.refuse(
      "takes one fixture and no options. Call it once for each, and give defineFixture() the timeout.",
    );
  return declaration;
}

/** Adds a named fixture to each test of the open context, and returns the step that asks for it. */
export function declareAutoFixture(call: Call, args: readonly unknown[]): Step {
  const declaration = readAutoFixture(call, args);
  const step = {
    ...call.step(call.verb as "forEachTest" | "forAllTests", call.callback(args[0]), undefined),
    name: String(declaration.args[0]),
  };
  (call.context.autoFixtures ??= []).push(step);
  return step;
}
