import type { CaseDriver, Verdict } from "../cases/trial";
import type { Steps } from "../lifecycle/drive";
import { lifecycle } from "../lifecycle/lifecycle";
import type { Plan, Surroundings } from "../lifecycle/plan";
import type { Run } from "../lifecycle/run";
import type { Services } from "./services";

/** Takes a test through the lifecycle: once, or once for each case. */
export function execute(
  services: Services,
  plan: Plan,
  cases: CaseDriver | undefined,
  overlaps: boolean,
): Steps<Verdict> {
  // Tests that overlap share expect's state, so there it cannot be told whose an unthrown error is.
  const takeUnthrownErrors = overlaps ? undefined : services.expectState.watchUnthrownErrors();
  const surroundings: Surroundings = { ...services.surroundings, takeUnthrownErrors };
  return cases ? executeCases(services, plan, surroundings, cases) : lifecycle(plan, surroundings);
}

function* executeCases(
  services: Services,
  plan: Plan,
  surroundings: Surroundings,
  cases: CaseDriver,
): Steps<Verdict> {
  // Leaves Jest's stack frames behind, or every assertion of every case would capture them.
  yield Promise.resolve();
  const counter = services.expectState.countByCase();
  function* tryCase(values: object): Steps<Run> {
    counter.startCase();
    const run = yield* lifecycle(plan, surroundings, values);
    const miscounts = counter.endCase();
    // A case that stopped early could not have made all its assertions.
    if (run.failures.length === 0 && !run.skip) for (const error of miscounts) run.fail(plan.body, error);
    return run;
  }
  return yield* cases({ plan, surroundings, tryCase, print: (copy) => services.printer.copy(copy) });
}
