import {
  warned,
  type CaseDriver,
  type CaseRequest,
  type CaseRunner,
  type Verdict,
} from "../cases/case-runner";
import type { CaseCounter } from "../host/internals/expect-state";
import type { TestEntry } from "../host/internals/test-entry";
import { lifecycle } from "../lifecycle/lifecycle";
import { nextTimer, nextTurnOfLoop } from "../lifecycle/steps/clock";
import type { Coroutine } from "../lifecycle/steps/coroutine";
import { pathOf, type Failure, type LifecycleDependencies, type TestPlan } from "../lifecycle/steps/plan";
import { TestAttempt } from "../lifecycle/steps/test-attempt";
import { EachHooks } from "./each-hooks";
import type { Services } from "./services";

const HOOKS_RAN_ONCE: string =
  "Jest's own beforeEach and afterEach hooks, and its mock and module resets, ran once for all the cases of this " +
  "test. A case can then pass on what an earlier one left behind, such as Testing Library's DOM. Set " +
  "testEnvironmentOptions.minutest.jestHooksPerCase: true to run them round each case, or false to keep this.";

/** Takes a test through the lifecycle. */
export function execute(
  { dependencies, running }: Services,
  plan: TestPlan,
  entry: TestEntry,
): Coroutine<Verdict> {
  const attempt = new TestAttempt(plan, dependencies);
  running.setAttempt(entry, attempt);
  return lifecycle(attempt);
}

/** Takes a theory or property through the lifecycle, once for each case. */
export function* executeCases(
  services: Services,
  plan: TestPlan,
  entry: TestEntry,
  cases: CaseDriver,
): Coroutine<Verdict> {
  // Leaves Jest's stack frames behind, or every assertion of every case would capture them.
  yield Promise.resolve();
  const runner = new JestCaseRunner(services, plan, entry);
  services.snapshots.cases.begin(entry);
  try {
    const verdict = yield* cases(runner);
    return runner.hooksRanOnce ? warned(runner, verdict, "hooks once", HOOKS_RAN_ONCE) : verdict;
  } finally {
    services.snapshots.cases.end();
  }
}

class JestCaseRunner implements CaseRunner {
  readonly dependencies: LifecycleDependencies;
  readonly #counter: CaseCounter;
  readonly #hooks: EachHooks;
  readonly #failedSnapshot: WeakSet<TestAttempt> = new WeakSet();
  #tried: number = 0;

  constructor(
    private readonly services: Services,
    readonly plan: TestPlan,
    private readonly entry: TestEntry,
  ) {
    this.dependencies = services.dependencies;
    this.#counter = services.expectState.countByCase();
    this.#hooks = new EachHooks(services, entry, plan.body.context);
  }

  get hooksRanOnce(): boolean {
    return (
      this.services.file.options.jestHooksPerCase === undefined && this.#tried > 1 && !this.#hooks.areEmpty
    );
  }

  *tryCase({ values, index, snapshots: where, wrapper }: CaseRequest): Coroutine<TestAttempt> {
    const { file, running, watchers } = this.services;
    const snapshots = this.services.snapshots.cases;
    const round = file.options.jestHooksPerCase && !this.#hooks.areEmpty ? this.#hooks.round() : undefined;
    const plan =
      round || wrapper
        ? { ...this.plan, wrappers: [round, wrapper].filter((each) => each !== undefined) }
        : this.plan;
    const attempt = new TestAttempt(plan, this.dependencies, values, index);
    running.setAttempt(this.entry, attempt);
    attempt.isGenerated = typeof where === "string";
    attempt.output = watchers.logs?.startCase();
    this.#tried++;
    this.#counter.startCase();
    snapshots.startCase(where);
    yield* lifecycle(attempt);

    running.setAttempt(this.entry, undefined);
    if (snapshots.endCase(attempt.failures.length)) this.#failedSnapshot.add(attempt);
    const miscounts = this.#counter.endCase();
    // A case that stopped early could not have made all its assertions.
    if (attempt.failures.length === 0 && !attempt.skip)
      for (const error of miscounts) attempt.fail(plan.body, error);
    return attempt;
  }

  *takeUncaught(): Coroutine<Map<number | undefined, Failure[]>> {
    const { uncaught, file } = this.services;
    yield nextTurnOfLoop();
    if (uncaught.hasRejections && file.globalConfig.waitForUnhandledRejections) yield nextTimer();
    const byCase = new Map<number | undefined, Failure[]>();
    for (const [{ caseIndex }, failure] of uncaught.take(this.entry)) {
      byCase.set(caseIndex, [...(byCase.get(caseIndex) ?? []), failure]);
    }
    return byCase;
  }

  failedSnapshot(attempt: TestAttempt): boolean {
    return this.#failedSnapshot.has(attempt);
  }

  tell(report: () => string): void {
    const { globalConfig, print } = this.services.file;
    if (globalConfig.verbose && !globalConfig.silent)
      print(`${pathOf(this.plan).join(" › ")}\n${report()}\n`);
  }

  print(copy: unknown): string {
    return this.services.printer.copy(copy);
  }
}
