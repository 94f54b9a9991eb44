import { TEST_CALLER } from "../../host/internals/stack-frames";

/**
 * Work that yields a promise only when it has to wait, so synchronous steps cost none.
 * It may also yield a function, to have it called on a short stack: each `expect` captures every frame below it.
 */
export type Coroutine<T> = Generator<Promise<unknown> | (() => unknown), T, unknown>;

export function* waitFor<T>(promise: Promise<T>): Coroutine<T> {
  return (yield promise) as T;
}

/** Runs `coroutine` synchronously as far as it can. */
export function drive<T>(coroutine: Coroutine<T>): T | Promise<T> {
  let next = coroutine.next();
  while (!next.done) {
    const result = typeof next.value === "function" ? next.value() : next.value;
    if (result instanceof Promise) return driveAsync(coroutine, result);
    next = coroutine.next(result);
  }
  return next.value;
}

async function driveAsync<T>(coroutine: Coroutine<T>, pending: Promise<unknown>): Promise<T> {
  let next = coroutine.next(await pending);
  while (!next.done) {
    const result = typeof next.value === "function" ? next.value() : next.value;
    next = coroutine.next(result instanceof Promise ? await result : result);
  }
  return next.value;
}

// Under any other name, Jest would not report a handle that was left open after an async step.
Object.defineProperty(driveAsync, "name", { value: TEST_CALLER });
