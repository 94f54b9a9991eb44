import type { TestInfo } from "./test-info";

export type Mode = "run" | "skip" | "only" | "todo";

/** A test as plain data, for `transform` to rewrite. */
export interface TestNode<F> {
  /** The test's title. */
  readonly name: string;
  /** Whether it was declared plainly, or with `.skip`, `.only` or `.todo`. */
  readonly mode: Mode;
  /** Each step's time limit in milliseconds. Without it, Jest's applies. */
  readonly timeout?: number | undefined;
  /** How many more times to try it while it fails, in place of the file's `jest.retryTimes`. */
  readonly retries?: number | undefined;
  /**
   * The test's own function, which a transform may wrap.
   * @example
   * describe("a stack", () => ["apple"], ({ it, transform }) => {
   *   transform((node) => ({ ...node, body: (fixture, t) => t.eventually(() => node.body(fixture, t)) }));
   *   it("pops its item", (stack) => expect(stack.pop()).toBe("apple"));
   * });
   */
  readonly body: (fixture: F, t: TestInfo) => unknown;
}
