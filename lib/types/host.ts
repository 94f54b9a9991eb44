import type { Mode } from "../model/test-node";

/** What the event handler, outside Jest's sandbox, offers to `index.ts` inside it. */
export interface Host {
  rootContext(verb: (...args: never[]) => unknown, mode: Mode, args: readonly unknown[]): void;
  falseAssumption(reason: string | undefined): Error;
}
