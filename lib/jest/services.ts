import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";
import type { format } from "pretty-format";
import { definitionOf } from "../builder/definitions";
import { Presenter } from "../diagnostics/presenter";
import { Printer } from "../diagnostics/printer";
import type { SharedStateDetector } from "../diagnostics/shared-state";
import type { JestGlobals } from "../host/internals/entries";
import { ExpectState } from "../host/internals/expect-state";
import { hasFakeTimers } from "../host/internals/mocks";
import type { TestEntry } from "../host/internals/test-entry";
import { PollTry } from "../lifecycle/checks/poll-try";
import type {
  AttemptStatus,
  Failure,
  LifecycleDependencies,
  NotApproved,
  Realm,
} from "../lifecycle/steps/plan";
import { StepExecution } from "../lifecycle/steps/step-execution";
import type { Definition } from "../model/definition";
import type { SandboxModules } from "../types/host";
import { unmocked } from "../util/unmocked";
import type { Approvals } from "./approvals/approvals";
import { asyncAssertionWatcher } from "./async-assertions";
import { FileErrors } from "./errors/file-errors";
import { UncaughtErrors } from "./errors/uncaught-errors";
import { Verdicts } from "./errors/verdicts";
import { FileScopes } from "./file-scopes";
import type { RunningTests } from "./running-tests";
import { Snapshots } from "./snapshots/snapshots";
import { sortUnthrownErrors } from "./snapshots/unthrown-errors";
import type { CircusSetup, TestFile, Watchers } from "./test-file";
import type { TestNames } from "./test-names";
import type { ExpectWatcher, WatchedExpect } from "./watched-expect";

/** What the fixture tests of one file have in common. */
export class Services implements CircusSetup {
  readonly environment: JestEnvironment;
  readonly state: Circus.State;
  readonly globals: JestGlobals;
  readonly realm: Realm;
  readonly watchers: Watchers;
  readonly watchedExpect: WatchedExpect;
  readonly running: RunningTests;
  readonly expectState: ExpectState;
  readonly printer: Printer;
  readonly presenter: Presenter;
  readonly fileErrors: FileErrors;
  readonly uncaught: UncaughtErrors;
  readonly verdicts: Verdicts;
  readonly snapshots: Snapshots;
  readonly scopes: FileScopes;
  readonly dependencies: LifecycleDependencies & { enter: LifecycleDependencies["enter"] };

  /** There once the file has declared a root. */
  modules: SandboxModules | undefined;
  /** There once the file has loaded. */
  names!: TestNames;
  /** There once the file has used an approved file. */
  usedApprovals: Approvals | undefined;

  constructor(
    readonly file: TestFile,
    circus: CircusSetup,
  ) {
    ({
      environment: this.environment,
      state: this.state,
      globals: this.globals,
      realm: this.realm,
      watchers: this.watchers,
      watchedExpect: this.watchedExpect,
      running: this.running,
    } = circus);
    this.printer = new Printer(
      unmocked(() => file.jest.fromCircus("pretty-format") as { format: typeof format }).format,
    );
    this.presenter = new Presenter(this.printer, file.projectConfig.rootDir);
    this.fileErrors = new FileErrors(circus.state, this.presenter, file.print);
    this.expectState = new ExpectState(circus.globals);
    this.verdicts = new Verdicts(this.expectState);
    this.uncaught = new UncaughtErrors(circus.state, this.running);
    this.snapshots = new Snapshots(this.expectState, this.running);
    sortUnthrownErrors(this.expectState, this.running, this.snapshots.cases, this.verdicts);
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
    const detector = file.options.detectSharedState ? newDetector() : undefined;
    this.dependencies = {
      realm: circus.realm,
      seed: file.globalConfig.seed,
      enter: undefined,
      adopt: (cleanUp, { test }): void =>
        this.fileErrors.adopt(
          cleanUp.then((failures) => this.#withLogs(failures, test as TestEntry | undefined)),
        ),
      definitionOf: (declaration): Definition => definitionOf(declaration, file.path),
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
      printFixture: file.options.showFixture ? (fixture): string => this.printer.fixture(fixture) : undefined,
      auditFixture: detector?.audit.bind(detector),
    };
    this.scopes = new FileScopes(file, circus, this.dependencies, this.fileErrors);
  }

  get approvals(): Approvals {
    return (this.usedApprovals ??= unmocked(() => {
      const loaded = require("./approvals/approvals") as typeof import("./approvals/approvals");
      return new loaded.Approvals(
        this.file,
        this.expectState.snapshotState,
        (file) => file in (this.modules?.cache ?? {}),
      );
    }));
  }

  #withLogs(failures: readonly Failure[], entry: TestEntry | undefined): readonly Failure[] {
    if (!entry || failures.length === 0) return failures;
    this.watchers.logs?.show(
      entry,
      failures.map(({ output }) => output),
    );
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

function newDetector(): SharedStateDetector {
  const loaded = unmocked(
    () => require("../diagnostics/shared-state") as typeof import("../diagnostics/shared-state"),
  );
  return new loaded.SharedStateDetector();
}
