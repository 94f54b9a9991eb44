import type { Circus } from "@jest/types";
import { declareRoot } from "../../builder/builder";
import { Call } from "../../builder/call";
import { declareAutoFixture, readAutoFixture } from "../../builder/for-each-test";
import { Tree } from "../../builder/tree";
import { isMachineryFrame } from "../../diagnostics/stack";
import { latestEntry } from "../../host/internals/entries";
import { TrailingHandler, type Handler } from "../../host/internals/handlers";
import { mergeEqualInlineSnapshots } from "../../host/internals/inline-snapshots";
import type { TestEntry } from "../../host/internals/test-entry";
import { PollTry } from "../../lifecycle/checks/poll-try";
import { StepExecution } from "../../lifecycle/steps/step-execution";
import { siteOf, type Verb } from "../../model/site";
import type { RootCall } from "../../types/host";
import { removeOwnFrames } from "../../util/own-frames";
import { unmocked } from "../../util/unmocked";
import { includeVariablesOf } from "../../util/variable-mask";
import { JestEmitter } from "../emitter";
import { recordSkipInAllure } from "../libraries/allure";
import { proxyZoneOf } from "../libraries/zone";
import { getterFor } from "../old-tests/auto-value";
import { BlockFixtures } from "../old-tests/block-fixtures";
import { OldTests } from "../old-tests/old-tests";
import { Retries } from "../retries";
import { Services } from "../services";
import type { CircusSetup, TestFile } from "../test-file";
import { TestNames } from "../test-names";

export { definitionOf } from "../../builder/definitions";
export { falseAssumption } from "../../lifecycle/steps/assumption";

/** Serves one test file that uses fixtures: takes its declarations, and follows Jest's events. */
export class Engine {
  readonly #services: Services;
  readonly #emitter: JestEmitter;
  readonly #tree: Tree;
  readonly #trailingHandler: TrailingHandler;
  readonly #retries: Retries;
  readonly #oldTests: OldTests;
  readonly #blockFixtures: BlockFixtures;
  readonly #forgetVariables: () => void;
  #providesForOldTests: boolean = false;
  readonly #isFixtureTest = (entry: TestEntry): boolean => this.#emitter.tests.has(entry);

  constructor(file: TestFile, circus: CircusSetup, jestsLastHandler: Handler | undefined) {
    this.#forgetVariables = includeVariablesOf(circus.environment.global);
    this.#services = new Services(file, circus);
    this.#emitter = new JestEmitter(this.#services);
    this.#tree = new Tree(this.#emitter);
    this.#retries = new Retries(this.#services, this.#emitter.tests);
    this.#oldTests = new OldTests(this.#services, this.#emitter.tests);
    this.#blockFixtures = new BlockFixtures(this.#services);
    this.#trailingHandler = new TrailingHandler(circus.environment, jestsLastHandler, (event) =>
      event.name === "test_fn_start" ? this.#startBody(event.test) : undefined,
    );
    this.#enterOpenBlocks(circus.state.currentDescribeBlock);
  }

  rootContext(root: RootCall): void {
    const call = this.#beginCall(root.table ? `${root.name}.each` : root.name, root.verb);
    this.#services.modules = root.modules;
    declareRoot(this.#tree, call, root);
  }

  forEachTest(verb: Verb, args: readonly unknown[]): () => unknown {
    return this.#provide(this.#beginCall("forEachTest", verb), args);
  }

  forAllTests(verb: Verb, args: readonly unknown[]): () => unknown {
    const call = this.#beginCall("forAllTests", verb);
    const definition = this.#emitter.definitionOf(readAutoFixture(call, args));
    if (definition.scope === "test") {
      call.refuse(
        `got the fixture "${definition.name}", which lasts for one test. Give it { scope: "file" }, or use forEachTest().`,
      );
    }
    return this.#blockFixtures.declare(definition, this.#provide(call, args));
  }

  /** Must not throw: Jest would lose the results of the whole file. */
  handle(event: Circus.Event): void | Promise<void> {
    const { scopes, snapshots, uncaught, fileErrors } = this.#services;
    switch (event.name) {
      case "start_describe_definition":
        this.#checkFocus(event);
        return this.#tree.enter(String(event.blockName), event.mode ?? "run");
      case "finish_describe_definition":
        return this.#tree.leave();
      case "add_test":
        return this.#addTest(event);
      case "run_describe_start":
        if (!event.describeBlock.parent) this.#startFile();
        scopes.open(event.describeBlock);
        this.#blockFixtures.open(event.describeBlock);
        return this.#retries.openBlock(event.describeBlock);
      case "test_start":
        return this.#retries.start(event.test);
      case "test_started":
        // Jest 30 allows `require` only once its own last handler has seen the start of a test's function.
        this.#trailingHandler.moveToEnd(this.#oldTests.hasConcurrent);
        if (event.test.invocations > 1) {
          snapshots.undo(event.test);
          this.#services.usedApprovals?.undo(event.test);
        }
        this.#oldTests.start(event.test);
        return this.#emitter.tests.get(event.test)?.prepare();
      case "test_fn_start":
        return this.#trailingHandler.isNeeded ? undefined : this.#startBody(event.test);
      case "test_fn_success":
      case "test_fn_failure":
        return this.#oldTests.fixturesOf(event.test)?.endBody();
      case "hook_success":
      case "hook_failure":
        if (event.name === "hook_failure") this.#blockFixtures.excuse(event.error);
        return this.#oldTests.fixturesOf(event.test)?.tearDownAfter(event.hook);
      case "test_done": {
        // Jest sends no event after a function that it does not call.
        const closing = this.#oldTests.fixturesOf(event.test)?.tearDown();
        return closing ? closing.then(() => this.#finishTest(event.test)) : this.#finishTest(event.test);
      }
      case "error":
        removeOwnFrames(event.error, isMachineryFrame);
        return uncaught.note(event.error, event.promise);
      case "error_handled":
        return uncaught.forget(event.promise);
      case "run_describe_finish":
        this.#retries.closeBlock(event.describeBlock);
        return scopes.close(event.describeBlock);
      case "run_finish":
        return this.#finish();
      case "teardown":
        StepExecution.stopFollowing();
        PollTry.stopFollowing();
        fileErrors.printIfHidden();
        return this.#forgetVariables();
      default:
    }
  }

  #provide(call: Call, args: readonly unknown[]): () => unknown {
    this.#providesForOldTests = true;
    return getterFor(declareAutoFixture(call, args), this.#services, this.#isFixtureTest);
  }

  #beginCall(name: string, verb: Verb): Call {
    const call = new Call(name, siteOf(verb), this.#tree.open);
    if (this.#services.state.hasStarted)
      call.refuse(
        "was called after the tests had started. Call it while the file loads, not in a test or a hook.",
      );
    this.#services.dependencies.enter ??= proxyZoneOf(this.#services);
    return call;
  }

  #addTest(event: Extract<Circus.Event, { name: "add_test" }>): void {
    const { state } = this.#services;
    const { testName, mode = "run" } = event;
    this.#checkFocus(event);
    if (!this.#emitter.isDeclaring && mode !== "todo" && !state.hasStarted)
      this.#oldTests.place(latestEntry(state), this.#tree.open);
    this.#tree.addTest(String(testName), mode);
  }

  /** The builder reports its own `.only`. Jest's counts only under `strict`. */
  #checkFocus({ mode, asyncError }: { mode?: Circus.TestMode; asyncError: Error }): void {
    if (mode === "only" && !this.#emitter.isDeclaring && this.#services.file.options.strict)
      this.#emitter.focus(asyncError);
  }

  #enterOpenBlocks(block: Circus.DescribeBlock): void {
    if (block.parent) {
      this.#enterOpenBlocks(block.parent);
      this.#tree.enter(block.name, block.mode ?? "run");
    }
    this.#oldTests.place(block, this.#tree.open);
  }

  #startFile(): void {
    const { state, snapshots, file } = this.#services;
    this.#services.names = new TestNames(state.rootDescribeBlock);
    snapshots.open(this.#isFixtureTest);
    if (this.#providesForOldTests || file.options.strict) this.#oldTests.prepare();
  }

  #startBody(entry: TestEntry): void | Promise<void> {
    const test = this.#emitter.tests.get(entry);
    return test ? test.start() : this.#oldTests.beforeBody(entry);
  }

  #finishTest(entry: TestEntry): void {
    const result = this.#emitter.tests.get(entry)?.finish() ?? this.#oldTests.finish(entry);
    if (this.#services.verdicts.settle(entry, result)) recordSkipInAllure(this.#services.environment);
    this.#retries.finish(entry);
  }

  #finish(): Promise<void> {
    const { expectState, snapshots, fileErrors, verdicts, usedApprovals, file } = this.#services;
    verdicts.finish();
    for (const [entry, { declared }] of this.#emitter.tests) {
      if (declared.cases && (entry.status !== "done" || entry.errors.length > 0))
        snapshots.cases.keepStored(entry);
    }
    snapshots.cases.keepDropped();
    if (this.#emitter.tests.size > 0) mergeEqualInlineSnapshots(expectState.snapshotState);
    for (const error of usedApprovals?.finish() ?? []) fileErrors.add(error);
    const isComplete = [...this.#emitter.tests.keys()].every(
      ({ status, errors }) => status === "done" && errors.length === 0,
    );
    if (usedApprovals || !isComplete)
      unmocked(() =>
        file.reportApprovedFiles({
          named: [],
          values: [],
          orphans: [],
          ...usedApprovals?.summary,
          isComplete,
        }),
      );
    return fileErrors.finish();
  }
}
