import path from "node:path";
import type { CaseRequest, CaseRunner } from "../../core/cases/case-runner";
import { KeptCase } from "../../core/cases/kept-case";
import { lifecycle } from "../../core/lifecycle/lifecycle";
import { nextTurnOfLoop } from "../../core/lifecycle/steps/clock";
import type { Coroutine } from "../../core/lifecycle/steps/coroutine";
import {
  pathOf,
  type Failure,
  type LifecycleDependencies,
  type TestPlan,
} from "../../core/lifecycle/steps/plan";
import { Attempt } from "../../core/lifecycle/steps/test-attempt";
import type { TestEntry } from "../../host/circus/entries";
import type { CaseCounter } from "../../host/circus/expect-state";
import { unmocked } from "../../util/unmocked";
import { EachHooks } from "./each-hooks";
import type { FileServices } from "./services";

/** Takes each case of a theory or property through the lifecycle, with Jest's hooks round it. */
export class JestCaseRunner implements CaseRunner {
  readonly dependencies: LifecycleDependencies;
  readonly selects: CaseRunner["selects"];
  readonly #counter: CaseCounter;
  readonly #hooks: EachHooks;
  readonly #failedSnapshot: WeakSet<Attempt> = new WeakSet();

  constructor(
    private readonly services: FileServices,
    readonly plan: TestPlan,
    private readonly entry: TestEntry,
  ) {
    this.dependencies = services.dependencies;
    this.selects = services.variants.pattern?.caseFilterFor(entry);
    this.#counter = services.expectState.countByCase();
    this.#hooks = new EachHooks(services, entry, plan.body.context);
  }

  *tryCase({ values, index, snapshots: where, wrapper }: CaseRequest): Coroutine<Attempt> {
    const { file, running, watchers } = this.services;
    const snapshots = this.services.snapshots.cases;
    const round = file.options.jestHooksPerCase && !this.#hooks.areEmpty ? this.#hooks.round() : undefined;
    const plan =
      round || wrapper
        ? { ...this.plan, wrappers: [round, wrapper].filter((each) => each !== undefined) }
        : this.plan;
    const attempt = new Attempt(plan, this.dependencies, values, index);
    running.setAttempt(this.entry, attempt);
    attempt.isGenerated = typeof where === "string";
    attempt.output = watchers.logs?.startCase();
    this.#counter.startCase();
    snapshots.startCase(where);
    yield* lifecycle(attempt);

    running.setAttempt(this.entry, undefined);
    if (snapshots.endCase(attempt)) this.#failedSnapshot.add(attempt);
    attempt.failMiscounts(this.#counter.endCase());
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
    const { file, ids } = this.services;
    if (file.globalConfig.ci) return undefined;
    const [project, testFile, fullName, number] = ids.of(this.entry);
    const name = fullName + this.services.variants.suffixOfPreset(this.entry);
    const directory = path.join(file.projectConfig.cacheDirectory, "minutest-jest", project);
    return unmocked(() => new KeptCase(directory, testFile, name, number, ids.hasLaterNamesake(this.entry)));
  }

  failedSnapshot(attempt: Attempt): boolean {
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
