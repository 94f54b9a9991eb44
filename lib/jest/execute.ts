import type { Circus } from "@jest/types";
import { warned, type CaseDriver, type CaseRequest, type Trial, type Verdict } from "../cases/trial";
import type { CaseCounter } from "../host/internals/expect-state";
import { lifecycle } from "../lifecycle/lifecycle";
import { nextTimer, nextTurnOfLoop } from "../lifecycle/steps/clock";
import type { Steps } from "../lifecycle/steps/drive";
import type { Failure, Plan, Surroundings } from "../lifecycle/steps/plan";
import { Run } from "../lifecycle/steps/run";
import { EachHooks } from "./each-hooks";
import type { Services } from "./services";

const HOOKS_RAN_ONCE: string =
  "Jest's own beforeEach and afterEach hooks, and its mock and module resets, ran once for all the cases of this " +
  "test. A case can then pass on what an earlier one left behind, such as Testing Library's DOM. Set " +
  "testEnvironmentOptions.minutest.jestHooksPerCase: true to run them round each case, or false to keep this.";

/** Takes a test through the lifecycle. */
export function execute(
  { surroundings, running }: Services,
  plan: Plan,
  isConcurrent: boolean,
): Steps<Verdict> {
  const run = new Run(plan, surroundings);
  if (!isConcurrent) running.alone = run;
  return lifecycle(run);
}

/** Takes a theory or property through the lifecycle, once for each case. */
export function* executeCases(
  services: Services,
  plan: Plan,
  entry: Circus.TestEntry,
  cases: CaseDriver,
): Steps<Verdict> {
  // Leaves Jest's stack frames behind, or every assertion of every case would capture them.
  yield Promise.resolve();
  const trial = new JestTrial(services, plan, entry);
  services.snapshots.begin(entry);
  try {
    const verdict = yield* cases(trial);
    return trial.hooksRanOnce ? warned(trial, verdict, "hooks once", HOOKS_RAN_ONCE) : verdict;
  } finally {
    services.snapshots.end();
  }
}

class JestTrial implements Trial {
  readonly surroundings: Surroundings;
  readonly #counter: CaseCounter;
  readonly #hooks: EachHooks;
  readonly #failedSnapshot: WeakSet<Run> = new WeakSet();
  #tried: number = 0;

  constructor(
    private readonly services: Services,
    readonly plan: Plan,
    private readonly entry: Circus.TestEntry,
  ) {
    this.surroundings = services.surroundings;
    this.#counter = services.expectState.countByCase();
    this.#hooks = new EachHooks(services, entry, plan.body.context);
  }

  get hooksRanOnce(): boolean {
    return (
      this.services.file.options.jestHooksPerCase === undefined && this.#tried > 1 && !this.#hooks.areEmpty
    );
  }

  *tryCase({ values, index, snapshots: where, wrapper }: CaseRequest): Steps<Run> {
    const { file, running, snapshots, watchers } = this.services;
    const round = file.options.jestHooksPerCase && !this.#hooks.areEmpty ? this.#hooks.round() : undefined;
    const plan =
      round || wrapper
        ? { ...this.plan, wrappers: [round, wrapper].filter((each) => each !== undefined) }
        : this.plan;
    const run = (running.alone = new Run(plan, this.surroundings, values, index));
    run.output = watchers.logs?.startCase();
    this.#tried++;
    this.#counter.startCase();
    snapshots.startCase(where);
    yield* lifecycle(run);
    watchers.logs?.endCase();
    running.alone = undefined;
    if (snapshots.endCase(run.failures.length)) this.#failedSnapshot.add(run);
    const miscounts = this.#counter.endCase();
    // A case that stopped early could not have made all its assertions.
    if (run.failures.length === 0 && !run.skip) for (const error of miscounts) run.fail(plan.body, error);
    return run;
  }

  *takeStrays(): Steps<Map<number | undefined, Failure[]>> {
    const { strays, file } = this.services;
    yield nextTurnOfLoop();
    if (strays.hasRejections && file.globalConfig.waitForUnhandledRejections) yield nextTimer();
    const byCase = new Map<number | undefined, Failure[]>();
    for (const [{ caseIndex }, failure] of strays.take(
      this.entry,
      ({ plan }) => plan.body === this.plan.body,
    )) {
      byCase.set(caseIndex, [...(byCase.get(caseIndex) ?? []), failure]);
    }
    return byCase;
  }

  failedSnapshot(run: Run): boolean {
    return this.#failedSnapshot.has(run);
  }

  print(copy: unknown): string {
    return this.services.printer.copy(copy);
  }
}
