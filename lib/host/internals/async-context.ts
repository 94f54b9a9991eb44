import { AsyncLocalStorage } from "node:async_hooks";

const EXPECT: unique symbol = Symbol.for("$$jest-matchers-object");

interface SandboxGlobal {
  readonly [EXPECT]?: { readonly state?: { readonly currentConcurrentTestName?: () => unknown } };
}

/**
 * jest-circus follows each file's tests with a new AsyncLocalStorage, and never disables it. Before Node 24,
 * every later promise in the worker then pays for each file that has ended.
 */
export function releaseAsyncContext(sandbox: object): void {
  const { prototype } = AsyncLocalStorage;
  const original = Object.getOwnPropertyDescriptor(prototype, "getStore");
  if (!original?.configurable) return;
  // The storage is private, but this function of Jest's reads it, and runs no other code.
  Object.defineProperty(prototype, "getStore", {
    value(this: AsyncLocalStorage<unknown>): void {
      this.disable();
    },
  });
  try {
    (sandbox as SandboxGlobal)[EXPECT]?.state?.currentConcurrentTestName?.();
  } catch {
    // It only saves time.
  } finally {
    Object.defineProperty(prototype, "getStore", original);
  }
}
