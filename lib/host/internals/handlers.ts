import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";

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
  isNeeded: boolean = false;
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
