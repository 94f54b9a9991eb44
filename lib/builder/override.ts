import type { Call } from "./call";
import { declarationOf } from "./definitions";
import { beginCall, type BuilderState } from "./tree";

export function overrideVerb(
  state: BuilderState,
): (fixture: unknown, build: unknown, options: unknown) => void {
  return function override(fixture: unknown, build: unknown, options: unknown): void {
    const call: Call = beginCall(state, "override", override);
    const declaration = declarationOf(fixture);
    if (!declaration) call.refuseValue("its fixture", fixture, "Pass one that defineFixture() returned.");
    const definition = state.tree.emitter.definitionOf(declaration);
    const { name } = definition;
    if (definition.scope !== "test") {
      call.refuse(
        `got "${name}", which is built once for a whole ${definition.scope}. Only a fixture of the test scope can be ` +
          `overridden: define one that asks for "${name}", and override that.`,
      );
    }
    const overrides = (call.context.overrides ??= new Map());
    if (overrides.has(definition)) {
      call.refuse(
        `is that context's second override of "${name}". Remove one, or move it into a nested context.`,
      );
    }
    const step = call.step("override", call.callback(build, "its factory"), options);
    overrides.set(definition, { ...step, name, timeout: step.timeout ?? definition.step.timeout });
  };
}
