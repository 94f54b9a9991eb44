import type { Circus } from "@jest/types";
import { declareRoot } from "../../builder/builder";
import { Call } from "../../builder/call";
import { Tree } from "../../builder/tree";
import { LastWord, type Handler } from "../../host/internals/handlers";
import { mergeEqualInlineSnapshots } from "../../host/internals/inline-snapshots";
import { Turn } from "../../lifecycle/steps/turn";
import { siteOf } from "../../model/site";
import type { RootCall } from "../../types/host";
import { JestEmitter } from "../emitter";
import { recordSkipInAllure } from "../libraries/allure";
import { proxyZoneOf } from "../libraries/zone";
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
  readonly #selfSkipped: Circus.TestEntry[] = [];

  constructor(file: TestFile, sandbox: Sandbox, jestsLastHandler: Handler | undefined) {
    this.#services = new Services(file, sandbox);
    this.#emitter = new JestEmitter(this.#services);
    this.#tree = new Tree(this.#emitter);
    this.#lastWord = new LastWord(sandbox.environment, jestsLastHandler, (event) =>
      event.name === "test_fn_start" ? this.#emitter.tests.get(event.test)?.start() : undefined,
    );
    this.#enterOpenBlocks(sandbox.state.currentDescribeBlock);
  }

  rootContext(root: RootCall): void {
    const call = new Call(
      root.table ? "rootContext.each" : "rootContext",
      siteOf(root.verb),
      this.#tree.open,
    );
    if (this.#services.state.hasStarted) {
      call.refuse(
        "was called after the tests had started. Call it while the file loads, not in a test or a hook.",
      );
    }
    this.#emitter.modules = root.modules;
    this.#services.surroundings.enter ??= proxyZoneOf(this.#services);
    declareRoot(this.#tree, call, root);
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
        if (!this.#emitter.isDeclaring && event.mode !== "todo") {
          this.#tree.addPlainTest(String(event.testName), event.asyncError);
        }
        return this.#tree.addTest(String(event.testName), event.mode ?? "run");
      case "run_describe_start":
        return scopes.open(event.describeBlock);
      case "test_started":
        this.#lastWord.secure();
        return this.#emitter.tests.get(event.test)?.prepare();
      case "test_fn_start":
        return this.#lastWord.isNeeded ? undefined : this.#emitter.tests.get(event.test)?.start();
      case "test_done":
        return this.#finishTest(event.test);
      case "error":
        return strays.note(event.error, event.promise);
      case "error_handled":
        return strays.forget(event.promise);
      case "run_describe_finish":
        return scopes.close(event.describeBlock);
      case "run_finish":
        return this.#finish();
      case "teardown":
        Turn.stopFollowing();
        return fileErrors.printIfHidden();
      default:
    }
  }

  #enterOpenBlocks(block: Circus.DescribeBlock): void {
    if (!block.parent) return;
    this.#enterOpenBlocks(block.parent);
    this.#tree.enter(block.name, block.mode ?? "run");
  }

  #finishTest(entry: Circus.TestEntry): void {
    this.#services.unthrownErrors.deliverTo(entry);
    if (!this.#emitter.tests.get(entry)?.finish()) return;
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
