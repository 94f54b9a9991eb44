import type { TestInfo } from "./test-info";

export type Mode = "run" | "skip" | "only" | "todo";

/** A test as plain data, for `transform` to rewrite. */
export interface TestNode<F> {
  readonly name: string;
  readonly mode: Mode;
  /** Each step's time limit in milliseconds. Without it, Jest's applies. */
  readonly timeout?: number | undefined;
  /** How many more times to try it while it fails, in place of the file's `jest.retryTimes`. */
  readonly retries?: number | undefined;
  readonly body: (fixture: F, t: TestInfo) => unknown;
}
