import type { Circus } from "@jest/types";
import { declareRoot } from "../../builder/builder";
import { Call } from "../../builder/call";
import { declareProvision } from "../../builder/for-each-test";
import { Tree } from "../../builder/tree";
import { removeOwnFrames } from "../../diagnostics/stack";
import { latestEntry } from "../../host/internals/entries";
import { LastWord, type Handler } from "../../host/internals/handlers";
import { mergeEqualInlineSnapshots } from "../../host/internals/inline-snapshots";
import { Turn } from "../../lifecycle/steps/turn";
import { siteOf, type Verb } from "../../model/site";
import type { RootCall } from "../../types/host";
import { JestEmitter } from "../emitter";
import { recordSkipInAllure } from "../libraries/allure";
import { proxyZoneOf } from "../libraries/zone";
import { OldTests } from "../old-tests/old-tests";
import { getterFor } from "../old-tests/provided-value";
import { Retries } from "../retries";
import { Services } from "../services";
import type { Sandbox, TestFile } from "../test-file";

export { definitionOf } from "../../builder/definitions";
export { falseAssumption } from "../../lifecycle/steps/assumption";

/** Serves one test file that uses fixtures: takes its declarations, and follows Jest's events. */
export class Engine {
  readonly #services: Services;
  readonly #emitter: JestEmitter;
  readonly #tree: Tree;
  readonly #lastWord: LastWord;
  readonly #retries: Retries;
  readonly #oldTests: OldTests;
  #providesForOldTests: boolean = false;
  readonly #selfSkipped: Circus.TestEntry[] = [];

  constructor(file: TestFile, sandbox: Sandbox, jestsLastHandler: Handler | undefined) {
    this.#services = new Services(file, sandbox);
    this.#emitter = new JestEmitter(this.#services);
    this.#tree = new Tree(this.#emitter);
    this.#retries = new Retries(this.#services, this.#emitter.tests);
    this.#oldTests = new OldTests(this.#services, this.#emitter.tests);
    this.#lastWord = new LastWord(sandbox.environment, jestsLastHandler, (event) =>
      event.name === "test_fn_start" ? this.#emitter.tests.get(event.test)?.start() : undefined,
    );
    this.#enterOpenBlocks(sandbox.state.currentDescribeBlock);
  }

  rootContext(root: RootCall): void {
    const call = this.#beginCall(root.table ? "rootContext.each" : "rootContext", root.verb);
    this.#emitter.modules = root.modules;
    declareRoot(this.#tree, call, root);
  }

  forEachTest(verb: Verb, args: readonly unknown[]): () => unknown {
    this.#providesForOldTests = true;
    return getterFor(declareProvision(this.#beginCall("forEachTest", verb), args), this.#services);
  }

  /** Must not throw: Jest would lose the results of the whole file. */
  handle(event: Circus.Event): void | Promise<void> {
    const { scopes, strays, fileErrors } = this.#services;
    switch (event.name) {
      case "start_describe_definition":
        return this.#tree.enter(String(event.blockName), event.mode ?? "run");
      case "finish_describe_definition":
        return this.#tree.leave();
      case "add_test":
        return this.#addTest(event);
      case "run_describe_start":
        if (this.#providesForOldTests) this.#oldTests.prepare();
        this.#providesForOldTests = false;
        this.#retries.openBlock(event.describeBlock);
        return scopes.open(event.describeBlock);
      case "test_start":
        return this.#retries.start(event.test);
      case "test_started":
        this.#lastWord.secure();
        this.#oldTests.provided?.start(event.test);
        return this.#emitter.tests.get(event.test)?.prepare();
      case "test_fn_start":
        return this.#lastWord.isNeeded ? undefined : this.#emitter.tests.get(event.test)?.start();
      case "test_fn_success":
      case "test_fn_failure":
        return this.#oldTests.provided?.closeAfter(event.test, undefined);
      case "hook_success":
      case "hook_failure":
        return this.#oldTests.provided?.closeAfter(event.test, event.hook);
      case "test_done": {
        const closing = this.#oldTests.provided?.closeIfOpen(event.test);
        return closing ? closing.then(() => this.#finishTest(event.test)) : this.#finishTest(event.test);
      }
      case "error":
        removeOwnFrames(event.error);
        return strays.note(event.error, event.promise);
      case "error_handled":
        return strays.forget(event.promise);
      case "run_describe_finish":
        this.#retries.closeBlock(event.describeBlock);
        return scopes.close(event.describeBlock);
      case "run_finish":
        return this.#finish();
      case "teardown":
        Turn.stopFollowing();
        return fileErrors.printIfHidden();
      default:
    }
  }

  #beginCall(name: string, verb: Verb): Call {
    const call = new Call(name, siteOf(verb), this.#tree.open);
    if (this.#services.state.hasStarted)
      call.refuse(
        "was called after the tests had started. Call it while the file loads, not in a test or a hook.",
      );
    this.#services.surroundings.enter ??= proxyZoneOf(this.#services);
    return call;
  }

  #addTest({ testName, mode, asyncError }: Extract<Circus.Event, { name: "add_test" }>): void {
    const { state } = this.#services;
    if (!this.#emitter.isDeclaring && mode !== "todo" && !state.hasStarted) {
      this.#tree.addPlainTest(String(testName), asyncError);
      this.#oldTests.place(latestEntry(state), this.#tree.open);
    }
    this.#tree.addTest(String(testName), mode ?? "run");
  }

  #enterOpenBlocks(block: Circus.DescribeBlock): void {
    if (block.parent) {
      this.#enterOpenBlocks(block.parent);
      this.#tree.enter(block.name, block.mode ?? "run");
    }
    this.#oldTests.place(block, this.#tree.open);
  }

  #finishTest(entry: Circus.TestEntry): void {
    this.#services.unthrownErrors.deliverTo(entry);
    const isSkipped = this.#emitter.tests.get(entry)?.finish() ?? this.#oldTests.finish(entry);
    this.#retries.finish(entry);
    if (!isSkipped) return;
    this.#selfSkipped.push(entry);
    recordSkipInAllure(this.#services.environment);
  }

  #finish(): Promise<void> {
    const { expectState, snapshots, fileErrors } = this.#services;
    // Jest may add an uncaught error to a test that has ended, and a skip would hide it.
    for (const test of this.#selfSkipped) if (test.errors.length > 0) test.status = "done";
    for (const [entry, { declared }] of this.#emitter.tests) {
      if (declared.cases && (entry.status !== "done" || entry.errors.length > 0)) snapshots.keepStored(entry);
    }
    if (this.#emitter.tests.size > 0) mergeEqualInlineSnapshots(expectState.snapshotState);
    return fileErrors.finish();
  }
}
