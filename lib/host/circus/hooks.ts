import type { Circus } from "@jest/types";
import { blocksAbove, hooksOf, type TestEntry } from "./entries";

/**
 * Has `setUp` run after Jest's own resets and before any hook of the user's, for tests that start before the result is
 * called. It has to be part of a hook, because Jest 30 refuses `require` outside hooks and tests.
 */
export function afterJestsResets(
  root: Circus.DescribeBlock,
  setUp: () => void | Promise<void>,
  timeout: number,
): () => void {
  // Jest declares that hook before it loads any file.
  const index = root.hooks.findIndex(({ type }) => type === "beforeEach");
  const resets = root.hooks[index] as Circus.Hook;
  root.hooks[index] = {
    ...resets,
    timeout,
    fn: (): void | Promise<void> => {
      (resets.fn as () => void)();
      return setUp();
    },
  };
  return () => {
    root.hooks[index] = resets;
  };
}

/** In the order that Jest runs them. */
export function afterEachHooksOf(entry: TestEntry): Circus.Hook[] {
  return blocksAbove(entry).flatMap((block) => hooksOf(block, "afterEach"));
}

/** Has hooks do nothing, until the result is called. */
export function mute(hooks: readonly Circus.Hook[]): () => void {
  const originals = hooks.map((hook) => [hook, hook.fn] as const);
  for (const hook of hooks) hook.fn = (): undefined => undefined;
  return () => originals.forEach(([hook, fn]) => (hook.fn = fn));
}

/** Whether a timer is the limit that Jest sets for each test and hook. */
export function isJestsTimeLimit(timer: object): boolean {
  const { _onTimeout: callback } = timer as { _onTimeout?: unknown };
  return (
    typeof callback === "function" &&
    Function.prototype.toString.call(callback).includes("_makeTimeoutMessage")
  );
}

/** Whether a test or hook failed by Jest's own time limit. Jest throws a string then, and no error. */
export function isJestsTimeOut(thrown: unknown): thrown is string {
  return typeof thrown === "string" && thrown.startsWith("Exceeded timeout");
}

/** Multiplies the time limit of each test and hook. */
export function stretchTimeLimits(state: Circus.State, times: number): void {
  const stretch = (node: Circus.DescribeBlock | Circus.TestEntry | Circus.Hook): void => {
    if ("children" in node) [...node.hooks, ...node.children].forEach(stretch);
    else if (node.timeout) node.timeout = Math.min(node.timeout * times, 2 ** 31 - 1);
  };
  state.testTimeout = Math.min(state.testTimeout * times, 2 ** 31 - 1);
  stretch(state.rootDescribeBlock);
}
