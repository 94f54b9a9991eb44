import type { Circus } from "@jest/types";
import { declareRoot } from "../builder/builder";
import { Call } from "../builder/call";
import { Tree } from "../builder/tree";
import { SkipSignal } from "../lifecycle/skip";
import { siteOf, type Verb } from "../model/site";
import type { Mode } from "../model/test-node";
import type { Host } from "../types/host";
import { JestEmitter } from "./emitter";
import { mergeEqualInlineSnapshots } from "./inline-snapshots";
import { servicesFor, type Services } from "./services";
import { SharedBlocks } from "./shared-blocks";
import type { Sandbox, TestFile } from "./test-file";

/** Serves one test file that uses fixtures: takes its declarations, and follows Jest's events. */
export class Engine implements Host {
  readonly #services: Services;
  readonly #sharedBlocks: SharedBlocks;
  readonly #emitter: JestEmitter;
  readonly #tree: Tree;
  readonly #selfSkipped: Circus.TestEntry[] = [];

  constructor(file: TestFile, sandbox: Sandbox) {
    this.#services = servicesFor(file, sandbox);
    this.#sharedBlocks = new SharedBlocks(this.#services);
    this.#emitter = new JestEmitter(this.#services, this.#sharedBlocks);
    this.#tree = new Tree(this.#emitter);
    this.#enterOpenBlocks(sandbox.state.currentDescribeBlock);
  }

  rootContext(verb: Verb, mode: Mode, args: readonly unknown[]): void {
    const call = new Call("rootContext", siteOf(verb), this.#tree.open);
    if (this.#services.state.hasStarted) {
      call.refuse(
        "was called after the tests had started. Call it while the file loads, not in a test or a hook.",
      );
    }
    declareRoot(this.#tree, call, mode, args);
  }

  falseAssumption(reason: string | undefined): Error {
    return SkipSignal.of({ assumption: true, reason });
  }

  /** Must not throw: Jest would lose the results of the whole file. */
  handle(event: Circus.Event): void | Promise<void> {
    switch (event.name) {
      case "start_describe_definition":
        return this.#tree.enter(String(event.blockName), event.mode ?? "run");
      case "finish_describe_definition":
        return this.#tree.leave();
      case "add_test":
        return this.#tree.addTest(String(event.testName), event.mode ?? "run");
      case "run_describe_start":
        return this.#sharedBlocks.open(event.describeBlock);
      case "test_fn_start":
        return this.#emitter.tests.get(event.test)?.start();
      case "test_done":
        if (this.#emitter.tests.get(event.test)?.finish()) this.#selfSkipped.push(event.test);
        return;
      case "run_describe_finish":
        return this.#sharedBlocks.close(event.describeBlock);
      case "run_finish":
        return this.#finish();
      default:
    }
  }

  #enterOpenBlocks(block: Circus.DescribeBlock): void {
    if (!block.parent) return;
    this.#enterOpenBlocks(block.parent);
    this.#tree.enter(block.name, block.mode ?? "run");
  }

  #finish(): Promise<void> {
    // Jest may add an uncaught error to a test that has ended, and a skip would hide it.
    for (const test of this.#selfSkipped) if (test.errors.length > 0) test.status = "done";
    if (this.#emitter.tests.size > 0) mergeEqualInlineSnapshots(this.#services.expectState.snapshotState);
    return this.#services.fileErrors.finish();
  }
}
