import { hasFixture, type Step, type StepKind } from "../model/context";
import type { Call } from "./call";
import { refusingDone } from "./leftover-done";
import { beginCall, type BuilderState } from "./tree";

type StepVerb = (callback: unknown, options: unknown) => unknown;

/** The verbs that take one callback and make it a step of the open context. */
export function stepVerbs(state: BuilderState): Record<string, StepVerb> {
  const { tree } = state;
  const stepVerb = (kind: StepKind, add: (step: Step, call: Call) => unknown): StepVerb =>
    function verb(callback: unknown, options: unknown): unknown {
      const call = beginCall(state, kind, verb);
      const checked = call.callback(callback);
      const step = call.step(
        kind,
        kind === "before" || kind === "after" ? refusingDone(call, checked) : checked,
        options,
      );
      return add(step, call);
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
  const before = stepVerb("before", (step) => {
    step.context.befores.push(step);
  });
  const after = stepVerb("after", (step) => {
    step.context.afters.push(step);
  });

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
    updateFixture: stepVerb("updateFixture", (step) => {
      step.context.befores.push(step);
    }),
    before,
    beforeEach: before,
    after,
    afterEach: after,
    around: stepVerb("around", (step) => {
      step.context.arounds.push(step);
    }),
    shared: stepVerb("shared", (step) => tree.emitter.shared({ ...step, scope: "context" })),
  };
}
