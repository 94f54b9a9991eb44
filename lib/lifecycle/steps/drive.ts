/**
 * Work that yields a promise only when it has to wait, so synchronous steps cost none.
 * It may also yield a function, to have it called on a short stack: each `expect` captures every frame below it.
 */
export type Steps<T> = Generator<Promise<unknown> | (() => unknown), T, unknown>;

export function* waitFor<T>(promise: Promise<T>): Steps<T> {
  return (yield promise) as T;
}

/** Runs `steps` synchronously as far as it can. */
export function drive<T>(steps: Steps<T>): T | Promise<T> {
  let next = steps.next();
  while (!next.done) {
    const result = typeof next.value === "function" ? next.value() : next.value;
    if (result instanceof Promise) return asyncJestLifecycle(steps, result);
    next = steps.next(result);
  }
  return next.value;
}

// --detectOpenHandles looks for this name in a stack. Without it, a leak after an async step would go unreported.
async function asyncJestLifecycle<T>(steps: Steps<T>, pending: Promise<unknown>): Promise<T> {
  let next = steps.next(await pending);
  while (!next.done) {
    const result = typeof next.value === "function" ? next.value() : next.value;
    next = steps.next(result instanceof Promise ? await result : result);
  }
  return next.value;
}
