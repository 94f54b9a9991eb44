import type { Config } from "@jest/types";
import path from "node:path";
import { setUpError } from "../../util/errors";
import { projectJest } from "./project-jest";
import { runtimeClass } from "./runtime";

export interface ProjectContext {
  readonly config: Config.ProjectConfig;
  readonly moduleMap: { toJSON(): unknown };
}

export interface Test {
  readonly path: string;
  readonly context: ProjectContext;
}

export interface FileResult {
  readonly testResults?: readonly unknown[];
  readonly numFailingTests?: number;
  readonly leaks?: boolean;
  readonly snapshot?: { unchecked: number; uncheckedKeys: string[] };
  skipped?: boolean;
  failureMessage?: string | null;
  testExecError?: { readonly message: string; readonly stack: string };
}

/** What comes with `test-file-success`. With `test-file-failure`, an error takes the result's place. */
export type FileEnd = [Test, FileResult];

export type Listener = (payload: unknown) => unknown;

export interface Watcher {
  isInterrupted(): boolean;
}

// A class, so that subclasses can override these as methods.
export declare class JestRunner {
  constructor(globalConfig: Config.GlobalConfig, ...rest: unknown[]);
  runTests(tests: Test[], ...rest: unknown[]): Promise<void>;
  on(event: string, listener: Listener): () => void;
}

export function runnerClass(): typeof JestRunner {
  return (projectJest().fromConfig("jest-runner") as { default: typeof JestRunner }).default;
}

/** From a worker, has the runner in the main process emit `event`. */
export function emitInMainProcess(event: string, payload: unknown[] = []): void {
  (projectJest().fromRunner("jest-worker") as typeof import("jest-worker")).messageParent([event, payload]);
}

/** A project's resolver, made as a worker makes it. */
export function resolverFor(config: Config.ProjectConfig, moduleMap: unknown): unknown {
  const { fromRunner } = projectJest(config.rootDir);
  const hasteMap = fromRunner("jest-haste-map") as {
    default: { getStatic(config: unknown): { getModuleMapFromJSON(json: unknown): unknown } };
  };
  return runtimeClass().createResolver(
    config,
    hasteMap.default.getStatic(config).getModuleMapFromJSON(moduleMap),
  );
}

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
  }): Promise<FileResult>;
}

export function loadTestWorker(): TestWorker {
  const { fromRunner } = projectJest();
  const loaded = fromRunner(
    path.join(path.dirname(fromRunner.resolve("jest-runner")), "testWorker.js"),
  ) as Partial<TestWorker>;
  if (!loaded.setup || !loaded.worker)
    throw setUpError("This command does not know this Jest's workers. Use an earlier Jest 30, or 29.7.");
  return loaded as TestWorker;
}

/** The name of an event that a worker has sent to its runner with `messageParent`. */
export function eventIn(message: unknown): unknown {
  return Array.isArray(message) && Array.isArray(message[1]) ? message[1][0] : undefined;
}
