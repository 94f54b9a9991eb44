import type { Step } from "../../model/context";
import { SCOPES, type Definition } from "../../model/definition";
import { subjectOf } from "../../model/step";
import type { Coroutine } from "../steps/coroutine";
import { StepExecution } from "../steps/step-execution";
import type { TestAttempt } from "../steps/test-attempt";
import type { Build } from "./build";
import { refuse, Scope } from "./scope";

type InfoFor = (build: Build) => unknown;

/** The named fixtures of one test, retry or case. */
export class TestScope extends Scope {
  constructor(
    private readonly attempt: TestAttempt,
    private readonly infoFor: InfoFor,
  ) {
    super("test");
    this.closed = attempt.ended;
  }

  close(): Coroutine<void> {
    return this.tearDown();
  }

  protected attemptFor(): TestAttempt {
    return this.attempt;
  }

  protected start(build: Build): void {
    build.start(this.infoFor(build));
  }
}

/** The value of a named fixture, asked for with the `t` of `attempt`, or of `asker` within it. */
export function askNamed(
  definition: Definition,
  attempt: TestAttempt,
  asker: Build | undefined,
  testScope: () => TestScope,
): Promise<unknown> {
  const { realm, askWider } = attempt.dependencies;
  // Code that an earlier test started, such as a server's handler, can ask with this test's t.
  const { current } = StepExecution;
  const execution =
    current && (current.attempt === attempt || !current.finished || current.expiry)
      ? current
      : attempt.execution;
  if (asker && SCOPES.indexOf(definition.scope) < SCOPES.indexOf(asker.owner.kind)) {
    return refuse(execution, realm, tooNarrow(definition, asker));
  }
  if (definition.scope !== "test") return askWider(definition, execution, asker);
  return testScope().ask({ step: stepFor(definition, attempt, asker), execution, owner: asker }, realm);
}

/** The innermost override or, for an override that asks, the next definition outward. */
function stepFor(definition: Definition, { plan }: TestAttempt, asker: Build | undefined): Step {
  let found = definition.step;
  for (const { overrides } of plan.levels) {
    const override = overrides?.get(definition);
    if (override && override === asker?.step) break;
    found = override ?? found;
  }
  return found;
}

function tooNarrow({ name, scope }: Definition, { step, owner }: Build): string {
  const wide = owner.kind === "context" ? "file" : owner.kind;
  return (
    `The fixture "${name}" lasts for one ${scope}, so ${subjectOf(step)}, which lasts for a ${owner.kind}, cannot ask for it. ` +
    `Give "${name}" { scope: "${wide}" }, or ask for it from a fixture of the ${scope} scope.`
  );
}
