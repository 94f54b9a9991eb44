import { hasFixture, type Step, type StepKind } from "../model/context";
import type { Call } from "./call";
import { guardAgainstDone, refuseIgnoredCopy } from "./callback-mistakes";
import { beginCall, type BuilderState } from "./tree";

type StepVerb = (callback: unknown, options: unknown) => unknown;

/** The verbs that take one callback and make it a step of the open context. */
export function stepVerbs(state: BuilderState): Record<string, StepVerb> {
  const { tree } = state;
  const stepVerb = (
    kind: StepKind,
    add: (step: Step, call: Call) => unknown,
    name: string = kind,
  ): StepVerb =>
    function verb(given: unknown, options: unknown): unknown {
      const call = beginCall(state, name, verb);
      let callback = call.callback(given);
      if (kind === "before") refuseIgnoredCopy(call, callback);
      if (kind === "before" || kind === "after") callback = guardAgainstDone(call, callback);
      return add(call.step(kind, callback, options), call);
    };

  const setFactory = (step: Step, call: Call): void => {
    if (step.context.factory) {
      call.refuse(
        "is that context's second fixture, and a context has only one. " +
          "Move it into a nested context, or change the first with before() or updateFixture().",
      );
    }
    step.context.factory = step;
  };
  const addBefore = (step: Step): void => {
    step.context.befores.push(step);
  };
  const addAfter = (step: Step): void => {
    step.context.afters.push(step);
  };

  return {
    fixture: stepVerb("fixture", setFactory),
    deriveFixture: stepVerb("deriveFixture", (step, call) => {
      setFactory(step, call);
      tree.finalChecks.push(() => {
        if (hasFixture(step.context.parent)) return;
        call.refuse(
          "has no fixture above it to derive from. Use fixture() here, or add one to an outer context.",
        );
      });
    }),
    updateFixture: stepVerb("updateFixture", addBefore),
    before: stepVerb("before", addBefore),
    beforeEach: stepVerb("before", addBefore, "beforeEach"),
    after: stepVerb("after", addAfter),
    afterEach: stepVerb("after", addAfter, "afterEach"),
    around: stepVerb("around", (step) => {
      step.context.arounds.push(step);
    }),
    shared: stepVerb("shared", (step) => tree.emitter.shared({ ...step, scope: "context" })),
  };
}
