import { labelOf, type Step, type StepKind } from "./context";

const VERBS: Partial<Record<StepKind, string>> = {
  defer: "a t.defer() or t.use()",
  jestBeforeEach: "Jest's beforeEach()",
  jestAfterEach: "Jest's afterEach()",
};

/** What messages call a step: `before() of context "a stack"`. */
export function subjectOf({ kind, verb = kind, name, context, origin }: Step): string {
  if (origin) return `${VERBS.defer} of ${subjectOf(origin)}`;
  switch (kind) {
    case "named":
      return `the fixture "${name}"`;
    case "fixture":
    case "derivedContext":
      // A factory that was passed to `describe` has no verb of its own.
      return `${verb === kind ? `${kind}()` : "the fixture"} of ${labelOf(context)}`;
    case "fastCheckPlugins":
      return "a global plugin of fast-check's";
    case "override":
      return `the override of "${name}" in ${labelOf(context)}`;
    case "fastCheckBefore":
    case "fastCheckAfter":
      return `fast-check's global ${name}`;
    case "test":
      return `the test "${name}" of ${labelOf(context)}`;
    default:
      return `${VERBS[kind] ?? `${verb}()`} of ${labelOf(context)}`;
  }
}
