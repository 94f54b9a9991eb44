import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";
import path from "node:path";
import { Presenter } from "../../core/diagnostics/presenter";
import type { Printer } from "../../core/diagnostics/printer";
import { PollTry } from "../../core/lifecycle/checks/poll-try";
import type {
  AttemptStatus,
  Failure,
  LifecycleDependencies,
  NotApproved,
  Realm,
} from "../../core/lifecycle/steps/plan";
import { StepExecution } from "../../core/lifecycle/steps/step-execution";
import type { Definition } from "../../core/model/context";
import type { SandboxModules } from "../../core/types/host";
import type { JestGlobals, TestEntry } from "../../host/circus/entries";
import { ExpectState } from "../../host/circus/expect-state";
import { hasFakeTimers } from "../../host/jest/mocks";
import { commandLine, shellWord } from "../../util/terminal";
import { lazy, unmocked } from "../../util/unmocked";
import type { Approvals } from "./approvals/approvals";
import { asyncAssertionWatcher } from "./async-assertions";
import { FileScopes } from "./file-scopes";
import { createPrinter, readDefinition } from "./host-facts";
import { FileErrors, Results } from "./results";
import type { RunningTests } from "./running-tests";
import { Snapshots, sortUnthrownErrors } from "./snapshots/snapshots";
import type { CircusSetup, TestFile, Watchers } from "./test-file";
import type { TestIds } from "./test-ids";
import { TestVariants } from "./test-variants";
import { UncaughtErrors } from "./uncaught-errors";
import type { ExpectWatcher, WatchedExpect } from "./watched-expect";

/** What the fixture tests of one file have in common. */
export class FileServices implements CircusSetup {
  declare readonly environment: JestEnvironment;
  declare readonly state: Circus.State;
  declare readonly globals: JestGlobals;
  declare readonly realm: Realm;
  declare readonly watchers: Watchers;
  declare readonly watchedExpect: WatchedExpect;
  declare readonly running: RunningTests;
  readonly expectState: ExpectState;
  readonly printer: Printer;
  readonly presenter: Presenter;
  readonly fileErrors: FileErrors;
  readonly uncaught: UncaughtErrors;
  readonly results: Results;
  // The IDs go by the titles as declared, so they are worked out before any changes.
  readonly variants: TestVariants = new TestVariants((entry) => this.ids.of(entry));
  readonly snapshots: Snapshots;
  readonly scopes: FileScopes;
  readonly dependencies: LifecycleDependencies & { enter: LifecycleDependencies["enter"] };

  readonly flakyCommand = lazy(
    () => `${commandLine("flaky")} ${shellWord(path.relative(this.file.projectConfig.cwd, this.file.path))}`,
  );

  /** There once the file has declared a root. */
  modules: SandboxModules | undefined;
  /** There once the file has loaded. */
  ids!: TestIds;
  /** There once the file has used an approved file. */
  usedApprovals: Approvals | undefined;

  constructor(
    readonly file: TestFile,
    circus: CircusSetup,
  ) {
    Object.assign(this, circus);
    this.printer = createPrinter(file.projectConfig.rootDir);
    this.presenter = new Presenter(this.printer, file.projectConfig.rootDir);
    this.fileErrors = new FileErrors(circus.state, this.presenter, file.print);
    this.expectState = new ExpectState(circus.globals);
    this.results = new Results(this.expectState, this.variants);
    this.uncaught = new UncaughtErrors(circus.state, this.running);
    this.snapshots = new Snapshots(this.expectState, this.running, this.variants);
    sortUnthrownErrors(this.expectState, this.running, this.snapshots.cases, this.results);
    this.expectState.onAssertion((uncount) => {
      // Neither a step that ran out of time nor a try that is followed by another adds to the running test's count.
      if (StepExecution.current?.expiry) uncount();
      else PollTry.current?.onDiscard(uncount);
      PollTry.current?.markAsserted();
    });
    circus.watchedExpect.chooseWatcher = (): ExpectWatcher | undefined => {
      const attempt = StepExecution.current?.attempt ?? (file.options.strict && this.running.current.attempt);
      return attempt ? asyncAssertionWatcher(attempt) : undefined;
    };
    const detector = file.options.detectSharedState ? new (sharedState().SharedStateDetector)() : undefined;
    this.dependencies = {
      realm: circus.realm,
      seed: file.globalConfig.seed,
      enter: undefined,
      adopt: (cleanUp, { test }): void =>
        this.fileErrors.adopt(
          cleanUp.then((failures) => this.#withLogs(failures, test as TestEntry | undefined)),
        ),
      definitionOf: (declaration): Definition => readDefinition(declaration, file.path),
      askWider: (definition, execution, owner): Promise<unknown> =>
        this.scopes.ask(definition, execution, owner),
      approve: (request, { test }): NotApproved | undefined => {
        const notApproved = this.approvals.check(request, test as TestEntry);
        this.expectState.countAssertion(!notApproved);
        return notApproved;
      },
      errorsElsewhere: (attempt): unknown[] => this.#errorsElsewhere(attempt),
      hasFakeTimers: (): boolean => hasFakeTimers(circus.environment.global),
      onTimed: circus.watchers.onTimed,
      onShared: detector?.exempt.bind(detector),
      printFixtures: file.options.showFixture
        ? (slot, named): string => this.printer.fixtures(slot, named)
        : undefined,
      chooseVariant: (definition, { test }): string | Error | undefined =>
        this.variants.choose(definition, test as TestEntry),
      auditFixture: detector?.audit.bind(detector),
    };
    this.scopes = new FileScopes(file, circus, this.dependencies, this.fileErrors);
  }

  get approvals(): Approvals {
    const isLoaded = (file: string): boolean => file in (this.modules?.cache ?? {});
    this.usedApprovals ??= unmocked(
      () => new (approvalsModule().Approvals)(this.file, this.expectState.snapshotState, isLoaded),
    );
    return this.usedApprovals;
  }

  #withLogs(failures: readonly Failure[], entry: TestEntry | undefined): readonly Failure[] {
    if (!entry || failures.length === 0) return failures;
    this.watchers.logs?.show(entry, failures);
    this.watchers.logs?.showAlso(entry);
    return failures;
  }

  #errorsElsewhere(attempt: AttemptStatus): unknown[] {
    // Tests that overlap share one count, and one that stopped early could not have made all its assertions.
    const isCounted =
      this.running.isAlone(attempt) && attempt.bodyEnded && attempt.failures.length === 0 && !attempt.skip;
    return [...this.uncaught.errorsOf(attempt), ...(isCounted ? this.expectState.miscountsSoFar() : [])];
  }
}

const approvalsModule = lazy(
  () => require("./approvals/approvals") as typeof import("./approvals/approvals"),
);
const sharedState = lazy(
  () =>
    require("../../core/diagnostics/shared-state") as typeof import("../../core/diagnostics/shared-state"),
);
