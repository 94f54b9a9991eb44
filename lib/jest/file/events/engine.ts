import type { Circus } from "@jest/types";
import { declareRoot } from "../../../core/builder/builder";
import { Call } from "../../../core/builder/call";
import { declareAutoFixture, readAutoFixture } from "../../../core/builder/named-fixtures";
import { Tree } from "../../../core/builder/tree";
import { PollTry } from "../../../core/lifecycle/checks/poll-try";
import { StepExecution } from "../../../core/lifecycle/steps/step-execution";
import type { Definition } from "../../../core/model/context";
import { siteOf } from "../../../core/model/site";
import { WITH_VARIANTS, type Declaration, type RootCall } from "../../../core/types/host";
import { latestEntry, type TestEntry } from "../../../host/circus/entries";
import { TrailingHandler, type Handler } from "../../../host/circus/handlers";
import { addBarrier, exemptFromRetries, forgetReruns, waitAtBarrier } from "../../../host/circus/reruns";
import { mergeEqualInlineSnapshots } from "../../../host/circus/snapshots";
import { recordSkipInAllure } from "../../../host/libraries/allure";
import { proxyZoneOf } from "../../../host/libraries/zone";
import { includeVariablesOf } from "../../../util/secrets";
import { isInternalFrame, removeOwnFrames, type Verb } from "../../../util/stack";
import { unmocked } from "../../../util/unmocked";
import { JestEmitter } from "../emitter";
import { NamePattern } from "../name-pattern";
import { getterFor } from "../old-tests/auto-fixtures";
import { BlockFixtures } from "../old-tests/block-fixtures";
import { OldTests } from "../old-tests/old-tests";
import { resultOf } from "../results";
import { FileServices } from "../services";
import type { CircusSetup, TestFile } from "../test-file";
import { TestIds } from "../test-ids";

export { readDefinition } from "../host-facts";
export { falseAssumption } from "../../../core/lifecycle/steps/step-execution";

/** Serves one test file that uses fixtures: takes its declarations, and follows Jest's events. */
export class Engine {
  readonly #services: FileServices;
  readonly #emitter: JestEmitter;
  readonly #tree: Tree;
  readonly #trailingHandler: TrailingHandler;
  readonly #oldTests: OldTests;
  readonly #blockFixtures: BlockFixtures;
  readonly #forgetVariables: () => void;
  #providesForOldTests = false;
  readonly #isFixtureTest = (entry: TestEntry): boolean => this.#emitter.tests.has(entry);

  constructor(file: TestFile, circus: CircusSetup, jestsLastHandler: Handler | undefined) {
    this.#forgetVariables = includeVariablesOf(circus.environment.global);
    this.#services = new FileServices(file, circus);
    this.#emitter = new JestEmitter(this.#services);
    this.#tree = new Tree(this.#emitter);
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
      const remedy = definition.variants
        ? "Use forEachTest()."
        : 'Give it { scope: "file" }, or use forEachTest().';
      call.refuse(`got the fixture "${definition.name}", which lasts for one test. ${remedy}`);
    }
    return this.#blockFixtures.declare(definition, this.#provide(call, args));
  }

  /** Must not throw: Jest would lose the results of the whole file. */
  handle(event: Circus.Event): void | Promise<void> {
    const { scopes, snapshots, uncaught, fileErrors, variants } = this.#services;
    switch (event.name) {
      case "start_describe_definition":
        this.#checkFocus(event);
        return this.#tree.enter(String(event.blockName), event.mode ?? "run");
      case "finish_describe_definition":
        return this.#tree.leave();
      case "add_test":
        return this.#addTest(event);
      case "run_describe_start":
        return this.#startBlock(event.describeBlock);
      case "test_start":
        variants.start(event.test, this.#services.expectState);
        return this.#emitter.tests.get(event.test)?.start();
      case "test_started":
        // Jest 30 allows `require` only once its own last handler has seen the start of a test's function.
        this.#trailingHandler.moveToEnd(this.#oldTests.hasConcurrent);
        if (event.test.invocations > 1) {
          snapshots.undo(event.test);
          this.#services.usedApprovals?.undo(event.test);
        }
        snapshots.rewindForVariant(event.test);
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
        removeOwnFrames(event.error, isInternalFrame);
        return uncaught.note(event.error, event.promise);
      case "error_handled":
        return uncaught.forget(event.promise);
      case "run_describe_finish":
        variants.failUnreached(event.describeBlock);
        forgetReruns(event.describeBlock);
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
    const { dependencies, environment, globals, state } = this.#services;
    dependencies.enter ??= proxyZoneOf(environment, globals, state);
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
    const { state, snapshots, file, variants, printer } = this.#services;
    this.#services.ids = new TestIds(file.projectConfig.id, file.path, state.rootDescribeBlock);
    snapshots.open(this.#isFixtureTest);
    if (this.#providesForOldTests || file.options.strict) this.#oldTests.prepare();
    variants.pattern = NamePattern.read(state, () => this.#fixturesWithVariants());
    variants.pattern?.select(state, (entry) => {
      const test = this.#emitter.tests.get(entry);
      if (test) return test.declared.cases?.names?.((copy) => printer.copy(copy)) ?? [];
      return this.#oldTests.canAsk(entry) ? [] : undefined;
    });
  }

  #fixturesWithVariants(): Definition[] {
    const declarations = Reflect.get(this.#services.environment.global, WITH_VARIANTS) as
      Declaration[] | undefined;
    return Array.from(declarations ?? [], (declaration) => this.#emitter.definitionOf(declaration));
  }

  #startBlock(block: Circus.DescribeBlock): void | Promise<void> {
    const { scopes, file } = this.#services;
    if (!block.parent) this.#startFile();
    scopes.open(block);
    this.#blockFixtures.open(block);
    const entries = block.children as TestEntry[];
    exemptFromRetries(entries.filter((entry) => this.#emitter.tests.get(entry)?.hasRetries));
    const mayRunAgain = (entry: TestEntry): boolean =>
      this.#emitter.tests.has(entry) || this.#oldTests.canAsk(entry);
    if (
      file.jest.startsConcurrent === "before its block" &&
      entries.some((entry) => entry.concurrent && mayRunAgain(entry))
    )
      addBarrier(block);
    return waitAtBarrier(block)?.then(() => undefined);
  }

  #startBody(entry: TestEntry): void | Promise<void> {
    const test = this.#emitter.tests.get(entry);
    return test ? test.startBody() : this.#oldTests.beforeBody(entry);
  }

  #finishTest(entry: TestEntry): void {
    const { results, environment, variants, snapshots } = this.#services;
    const test = this.#emitter.tests.get(entry);
    const { status } = test ? test.finish() : results.settle(entry, this.#oldTests.finish(entry));
    if (status === "skipped") recordSkipInAllure(environment);
    if (variants.has(entry) && (status !== "passed" || variants.pattern)) snapshots.keepStored(entry);
    for (const copy of variants.finish(entry)) {
      const copied = this.#emitter.copy(copy);
      if (!copied) this.#oldTests.copy(copy);
      else if (copied.hasRetries) exemptFromRetries([copy]);
    }
  }

  #finish(): Promise<void> {
    const { expectState, snapshots, fileErrors, results, usedApprovals, file, variants } = this.#services;
    results.finish();
    for (const entry of this.#emitter.tests.keys()) {
      // A test with variants has been seen to, under its title as declared.
      if (!variants.has(entry) && resultOf(entry).status !== "passed") snapshots.cases.keepStored(entry);
    }
    snapshots.cases.finish();
    if (this.#emitter.tests.size > 0) mergeEqualInlineSnapshots(expectState.snapshotState);
    for (const error of usedApprovals?.finish() ?? []) fileErrors.add(error);
    const isComplete = [...this.#emitter.tests.keys()].every((entry) => resultOf(entry).status === "passed");
    const approved = usedApprovals?.summary ?? { named: [], values: [], orphans: [] };
    if (usedApprovals || !isComplete) unmocked(() => file.reportApprovedFiles({ ...approved, isComplete }));
    return fileErrors.finish();
  }
}
