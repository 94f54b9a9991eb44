// This is all that a test file loads. The rest runs outside Jest's sandbox, loaded once for each worker
// and beyond the reach of automock, resetModules and fake timers.
import type { Mode } from "./model/test-node";
import type { RootContext } from "./types/builders";
import type { Host } from "./types/host";

export type { TestInfo } from "./model/test-info";
export type { TestNode } from "./model/test-node";
export type { ContextBuilder, TestBuilder } from "./types/builders";

let cachedHost: Host | undefined;

function host(caller: (...args: never[]) => unknown): Host {
  cachedHost ??= (globalThis as Record<symbol, Host | undefined>)[Symbol.for("minutest-jest.host")];
  if (cachedHost) return cachedHost;
  const error = new Error(
    'minutest-jest is not set up for this file. Add preset: "minutest-jest" to your Jest config or, ' +
      'to keep another preset, testRunner: "minutest-jest/runner".',
  );
  Error.captureStackTrace(error, caller);
  throw error;
}

function rootVerb(mode: Mode): (...args: unknown[]) => void {
  return function verb(...args: unknown[]): void {
    host(verb).rootContext(verb, mode, args);
  };
}

/** Declares a tree of contexts whose tests each get a fresh fixture. */
export const rootContext: RootContext = Object.assign(rootVerb("run"), {
  skip: rootVerb("skip"),
  only: rootVerb("only"),
});

/** `rootContext`, under the name that gives it a run button in editors. */
export const describe: RootContext = rootContext;

/** Unless `condition` holds, skips the test, or drops the case of a theory or property. */
export function assume(condition: unknown, reason?: string): asserts condition {
  if (!condition) throw host(assume).falseAssumption(reason);
}
