// What the flaky command needs of Jest, to run some of a file's tests in an order of its choosing.
import type { JestEnvironment } from "@jest/environment";
import type { Circus, Config } from "@jest/types";
import path from "node:path";
import { projectJest } from "../project-jest";
import { setUpError } from "../set-up-error";
import { testsIn } from "./entries";
import type { TestEntry } from "./test-entry";

/** The module that jest-runner's own workers run. */
export interface TestWorker {
  setup(data: {
    serializableResolvers: readonly { config: unknown; serializableModuleMap: unknown }[];
  }): void | Promise<void>;
  worker(data: {
    config: Config.ProjectConfig;
    globalConfig: Config.GlobalConfig;
    path: string;
    context: object;
  }): Promise<unknown>;
}

export function loadTestWorker(): TestWorker {
  const { fromRunner } = projectJest();
  const loaded = fromRunner(
    path.join(path.dirname(fromRunner.resolve("jest-runner")), "testWorker.js"),
  ) as Partial<TestWorker>;
  if (!loaded.setup || !loaded.worker)
    throw setUpError("The flaky command does not know this Jest's workers. Use an earlier Jest 30, or 29.7.");
  return loaded as TestWorker;
}

/** The name of an event that a worker has sent to its runner with `messageParent`. */
export function eventIn(message: unknown): unknown {
  return Array.isArray(message) && Array.isArray(message[1]) ? message[1][0] : undefined;
}

/** Sorts each block's children by the least rank of a test in them. */
export function sortTests(block: Circus.DescribeBlock, rankOf: (entry: TestEntry) => number): void {
  const ranked = block.children.map((child) => {
    if (child.type === "test") return { child, rank: rankOf(child) };
    sortTests(child, rankOf);
    return {
      child,
      rank: testsIn(child).reduce((least, entry) => Math.min(least, rankOf(entry)), Number.MAX_SAFE_INTEGER),
    };
  });
  block.children = ranked.sort((a, b) => a.rank - b.rank).map(({ child }) => child);
}

/** Also against a `jest.retryTimes` that a hook calls later. */
export function turnOffRetries({ global }: JestEnvironment, state: Circus.State): void {
  Object.defineProperty(global, Symbol.for("RETRY_TIMES"), {
    get: () => 0,
    set: () => undefined,
    configurable: true,
  });
  // From Jest 30.5, a whole block can be retried.
  Object.assign(state, { describeRetryOptions: new WeakMap() });
}

/** How many snapshots have been taken under each name. */
export function snapshotCountersOf(expect: unknown): Map<string, number> | undefined {
  const { snapshotState } = (
    expect as { getState(): { snapshotState?: { _counters?: Map<string, number> } } }
  ).getState();
  return snapshotState?._counters;
}

/** How many results `mockReturnValueOnce` and its kin have left waiting in a mock. */
export function queuedResultsOf({ moduleMocker }: JestEnvironment, mock: object): number {
  const { _mockConfigRegistry: configs } = (moduleMocker ?? {}) as {
    _mockConfigRegistry?: WeakMap<object, { specificMockImpls?: unknown[] }>;
  };
  return configs?.get(mock)?.specificMockImpls?.length ?? 0;
}
