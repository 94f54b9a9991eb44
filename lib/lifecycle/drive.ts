/** Work that yields a promise only when it has to wait, so synchronous steps cost none. */
export type Steps<T> = Generator<Promise<unknown>, T, unknown>;

export function* waitFor<T>(promise: Promise<T>): Steps<T> {
  return (yield promise) as T;
}

/** Runs `steps` synchronously as far as it can. */
export function drive<T>(steps: Steps<T>): T | Promise<T> {
  const first = steps.next();
  return first.done ? first.value : asyncJestLifecycle(steps, first.value);
}

// --detectOpenHandles looks for this name in a stack. Without it, a leak after an async step would go unreported.
async function asyncJestLifecycle<T>(steps: Steps<T>, pending: Promise<unknown>): Promise<T> {
  for (;;) {
    const next = steps.next(await pending);
    if (next.done) return next.value;
    pending = next.value;
  }
}
