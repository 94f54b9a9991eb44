import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";

export type Handler = (event: Circus.Event, state: Circus.State) => void | Promise<void>;

/** One handler that does the work of two, with no promise unless one of them needs it. */
export function inTurn(first: Handler, second: Handler): Handler {
  return (event, state) => {
    const pending = first(event, state);
    return pending ? Promise.resolve(pending).then(() => second(event, state)) : second(event, state);
  };
}

/**
 * Each slot in Jest's list of handlers costs each event a promise. This removes `handler`'s, and has its
 * `remainingWork`, if any, share the next slot. The list is the one that Jest 30's `removeEventHandler` edits.
 * On Jest 29, or combined with an environment's own handler, `handler` is not found and stays as it is.
 *
 * Jest is part-way through the list and will step over the next handler, so the caller must call the one returned.
 */
export function giveUpSlot(
  { global }: JestEnvironment,
  handler: Handler,
  remainingWork: Handler | undefined,
): Handler | undefined {
  const handlers = (Reflect.get(global, Symbol.for("EVENT_HANDLERS")) ?? []) as Handler[];
  const index = handlers.findIndex(({ name }) => name === `bound ${handler.name}`);
  const next = index < 0 ? undefined : handlers[index + 1];
  if (next) handlers.splice(index, 2, remainingWork ? inTurn(remainingWork, next) : next);
  return next;
}
