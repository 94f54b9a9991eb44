import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";
import { AsyncLocalStorage } from "node:async_hooks";

export type Handler = (event: Circus.Event, state: Circus.State) => void | Promise<void>;

/** One handler that does the work of two, with no promise unless one of them needs it. */
export function inSequence(first: Handler, second: Handler): Handler {
  return (event, state) => {
    const pending = first(event, state);
    return pending ? Promise.resolve(pending).then(() => second(event, state)) : second(event, state);
  };
}

/** The list that Jest 30's `addEventHandler` and `removeEventHandler` edit. Jest 29 keeps its own private. */
export function handlersOf({ global }: JestEnvironment): Handler[] {
  return (Reflect.get(global, Symbol.for("EVENT_HANDLERS")) ?? []) as Handler[];
}

/** Keeps a handler behind any that the project adds, so that it sees the time limits which those set. */
export class TrailingHandler {
  isNeeded = false;
  readonly #handlers: Handler[];

  constructor(
    environment: JestEnvironment,
    private readonly jestsLast: Handler | undefined,
    private readonly handler: Handler,
  ) {
    this.#handlers = handlersOf(environment);
  }

  /** Unless `always`, it is not added while Jest's own handlers are the last. */
  moveToEnd(always: boolean): void {
    const last = this.#handlers.at(-1);
    if (!last || last === this.handler || (last === this.jestsLast && !always)) return;
    if (this.isNeeded) this.#handlers.splice(this.#handlers.indexOf(this.handler), 1);
    this.#handlers.push(this.handler);
    this.isNeeded = true;
  }
}

/**
 * Each slot in Jest's list of handlers costs each event a promise. This removes `handler`'s, and has its
 * `remainingWork`, if any, share the next slot.
 * On Jest 29, or combined with an environment's own handler, `handler` is not found and stays as it is.
 *
 * Jest is part-way through the list and will step over the next handler, so the caller must call the one returned.
 */
export function giveUpSlot(
  environment: JestEnvironment,
  handler: Handler,
  remainingWork: Handler | undefined,
): Handler | undefined {
  const handlers = handlersOf(environment);
  const index = handlers.findIndex(({ name }) => name === `bound ${handler.name}`);
  const next = index < 0 ? undefined : handlers[index + 1];
  if (next) handlers.splice(index, 2, remainingWork ? inSequence(remainingWork, next) : next);
  return next;
}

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
