import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";
import type { format } from "pretty-format";
import { definitionOf } from "../builder/definitions";
import { Presenter } from "../diagnostics/presenter";
import { Printer } from "../diagnostics/printer";
import type { SharedStateDetector } from "../diagnostics/shared-state";
import { pendingRejectionsOf, thrownIn, type JestGlobals } from "../host/internals/entries";
import { ExpectState } from "../host/internals/expect-state";
import type { Realm, Standing, Surroundings } from "../lifecycle/steps/plan";
import { SkipSignal } from "../lifecycle/steps/skip";
import type { Definition } from "../model/definition";
import { unmocked } from "../model/unmocked";
import { FileErrors } from "./errors/file-errors";
import { NOT_SET_UP, RunningTests } from "./errors/running-tests";
import { Strays } from "./errors/strays";
import { Warnings } from "./errors/warnings";
import { FileScopes } from "./file-scopes";
import { CaseSnapshots } from "./snapshots/case-snapshots";
import { UnthrownErrors } from "./snapshots/unthrown-errors";
import type { Sandbox, TestFile, Watchers } from "./test-file";

/** What the fixture tests of one file have in common. */
export class Services implements Sandbox {
  readonly environment: JestEnvironment;
  readonly state: Circus.State;
  readonly globals: JestGlobals;
  readonly realm: Realm;
  readonly watchers: Watchers;
  readonly running: RunningTests = new RunningTests();
  readonly expectState: ExpectState;
  readonly printer: Printer;
  readonly presenter: Presenter;
  readonly fileErrors: FileErrors;
  readonly warnings: Warnings;
  readonly strays: Strays;
  readonly snapshots: CaseSnapshots;
  readonly unthrownErrors: UnthrownErrors;
  readonly scopes: FileScopes;
  readonly surroundings: Surroundings & { enter: Surroundings["enter"] };

  constructor(
    readonly file: TestFile,
    sandbox: Sandbox,
  ) {
    ({
      environment: this.environment,
      state: this.state,
      globals: this.globals,
      realm: this.realm,
      watchers: this.watchers,
    } = sandbox);
    this.printer = new Printer(
      unmocked(() => file.jest.fromCircus("pretty-format") as { format: typeof format }).format,
    );
    this.presenter = new Presenter(this.printer, file.projectConfig.rootDir);
    this.fileErrors = new FileErrors(sandbox.state, this.presenter, file.print);
    this.warnings = new Warnings(file);
    this.expectState = new ExpectState(sandbox.globals);
    this.strays = new Strays(sandbox.state, this.running);
    this.snapshots = new CaseSnapshots(this.expectState);
    this.unthrownErrors = new UnthrownErrors(sandbox.state, this.expectState, this.running, this.snapshots);
    const detector = file.options.detectSharedState ? newDetector() : undefined;
    this.surroundings = {
      realm: sandbox.realm,
      seed: file.globalConfig.seed,
      enter: undefined,
      adopt: (cleanUp): void => this.fileErrors.adopt(cleanUp),
      definitionOf: (declaration): Definition => definitionOf(declaration, file.path),
      askWider: (definition, turn): Promise<unknown> => this.scopes.ask(definition, turn),
      warn: (warning): Error | undefined => this.warnings.warn(warning),
      errorsElsewhere: (run): unknown[] => this.#errorsElsewhere(run),
      onTimed: sandbox.watchers.onTimed,
      onShared: detector?.exempt.bind(detector),
      printFixture: file.options.showFixture ? (fixture): string => this.printer.fixture(fixture) : undefined,
      auditFixture: detector?.audit.bind(detector),
    };
    this.scopes = new FileScopes(file, sandbox, this.surroundings, this.fileErrors);
  }

  #errorsElsewhere(run: Standing): unknown[] {
    const { old } = this.running;
    if (run === old?.run) {
      const thrown = [
        ...old.entry.errors.map(thrownIn),
        ...pendingRejectionsOf(old.entry),
        ...this.expectState.unthrownErrors,
      ];
      const own = thrown.filter((error) => !SkipSignal.read(error) && error !== NOT_SET_UP);
      return run.bodyEnded && thrown.length === 0 ? [...this.expectState.miscountsSoFar()] : own;
    }
    // Tests that overlap share one count, and one that stopped early could not have made all its assertions.
    const isCounted = run === this.running.alone && run.bodyEnded && run.failures.length === 0 && !run.skip;
    return [...this.strays.errorsOf(run), ...(isCounted ? this.expectState.miscountsSoFar() : [])];
  }
}

function newDetector(): SharedStateDetector {
  const loaded = unmocked(
    () => require("../diagnostics/shared-state") as typeof import("../diagnostics/shared-state"),
  );
  return new loaded.SharedStateDetector();
}
