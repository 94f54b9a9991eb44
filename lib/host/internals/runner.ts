import type { Config } from "@jest/types";
import { projectJest } from "../project-jest";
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

/** For the files that the runner runs from now on. Jest's declarations give subclasses this field. */
export function useGlobalConfig(runner: JestRunner, globalConfig: Config.GlobalConfig): void {
  Object.assign(runner, { _globalConfig: globalConfig });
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
