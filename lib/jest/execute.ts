import path from "node:path";
import type { CaseDriver, CaseRequest, CaseRunner, Verdict } from "../cases/case-runner";
import type { KeptCase } from "../cases/kept-case";
import type { CaseCounter } from "../host/internals/expect-state";
import type { TestEntry } from "../host/internals/test-entry";
import { lifecycle } from "../lifecycle/lifecycle";
import { nextTurnOfLoop } from "../lifecycle/steps/clock";
import type { Coroutine } from "../lifecycle/steps/coroutine";
import {
  fullNameOf,
  pathOf,
  type Failure,
  type LifecycleDependencies,
  type TestPlan,
} from "../lifecycle/steps/plan";
import { StepExecution } from "../lifecycle/steps/step-execution";
import { TestAttempt } from "../lifecycle/steps/test-attempt";
import { unmocked } from "../util/unmocked";
import { EachHooks } from "./each-hooks";
import type { Services } from "./services";

/** Takes a test through the lifecycle. */
export function* execute(services: Services, plan: TestPlan, entry: TestEntry): Coroutine<Verdict> {
  const { dependencies, running, uncaught, expectState } = services;
  const attempt = new TestAttempt(plan, dependencies);
  running.setAttempt(entry, attempt);
  uncaught.open(entry);
  // Jest has one count for all the tests that overlap.
  const counts = entry.concurrent ? expectState.countApart(attempt, runningAttempt) : undefined;
  yield* lifecycle(attempt);
  if (counts && attempt.failures.length === 0 && !attempt.skip)
    for (const error of expectState.miscountsIn(counts)) attempt.fail(plan.body, error);
  for (const [, failure] of yield* uncaught.take(entry)) attempt.failures.push(failure);
  uncaught.close(entry);
  return attempt;
}

function runningAttempt(): TestAttempt | undefined {
  return StepExecution.current?.attempt;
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
  services.uncaught.open(entry);
  try {
    return yield* cases(runner);
  } finally {
    services.uncaught.close(entry);
    services.snapshots.cases.end();
  }
}

class JestCaseRunner implements CaseRunner {
  readonly dependencies: LifecycleDependencies;
  readonly #counter: CaseCounter;
  readonly #hooks: EachHooks;
  readonly #failedSnapshot: WeakSet<TestAttempt> = new WeakSet();

  constructor(
    private readonly services: Services,
    readonly plan: TestPlan,
    private readonly entry: TestEntry,
  ) {
    this.dependencies = services.dependencies;
    this.#counter = services.expectState.countByCase();
    this.#hooks = new EachHooks(services, entry, plan.body.context);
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
    this.#counter.startCase();
    snapshots.startCase(where);
    yield* lifecycle(attempt);

    running.setAttempt(this.entry, undefined);
    if (snapshots.endCase(attempt)) this.#failedSnapshot.add(attempt);
    const miscounts = this.#counter.endCase();
    // A case that stopped early could not have made all its assertions.
    if (attempt.failures.length === 0 && !attempt.skip)
      for (const error of miscounts) attempt.fail(plan.body, error);
    return attempt;
  }

  *takeUncaught(): Coroutine<Map<number | undefined, Failure[]>> {
    yield nextTurnOfLoop();
    const byCase = new Map<number | undefined, Failure[]>();
    for (const [{ caseIndex }, failure] of yield* this.services.uncaught.take(this.entry)) {
      byCase.set(caseIndex, [...(byCase.get(caseIndex) ?? []), failure]);
    }
    return byCase;
  }

  keptCase(): KeptCase | undefined {
    const { globalConfig, projectConfig, path: testFile } = this.services.file;
    if (globalConfig.ci) return undefined;
    const fullName = fullNameOf(this.plan);
    const namesakes = this.services.names.named(fullName);
    return unmocked(() => {
      const { KeptCase } = require("../cases/kept-case") as typeof import("../cases/kept-case");
      const directory = path.join(projectConfig.cacheDirectory, "minutest-jest", projectConfig.id);
      return new KeptCase(directory, testFile, fullName, namesakes.indexOf(this.entry) + 1, namesakes.length);
    });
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
