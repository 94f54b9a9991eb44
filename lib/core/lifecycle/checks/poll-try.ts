import { AsyncLocalStorage } from "node:async_hooks";
import { StepExecution } from "../steps/step-execution";
import type { PendingCheck } from "../steps/test-attempt";

const storage: AsyncLocalStorage<PollTry> = new AsyncLocalStorage();

/** One call of a poll's check. What it records counts for the test only if it is the last. */
export class PollTry {
  /** Its soft failures and snapshot mismatches. */
  readonly failures: unknown[] = [];
  checks: Set<PendingCheck> | undefined;
  /** It wrote a snapshot, so it had nothing to compare with, and a later value may be the right one. */
  isUnsettled = false;
  isDiscarded = false;
  /** It has checked something, so it can pass without giving a truthy value. */
  hasAsserted = false;
  #isOpen = true;
  readonly #undos: (() => void)[] = [];
  readonly #outer: PollTry | undefined = PollTry.current;
  readonly #execution: StepExecution | undefined = StepExecution.current;

  /** The try whose code is running. A fixture that a try asks for is built only once, so it is no part of that try. */
  static get current(): PollTry | undefined {
    let found = storage.getStore();
    while (found && !found.#isOpen) found = found.#outer;
    return found && found.#execution === StepExecution.current ? found : undefined;
  }

  static stopFollowing(): void {
    storage.disable();
  }

  /** Calls the check, and waits for the checks that it started in turn. */
  async run(check: () => unknown): Promise<{ readonly value: unknown } | { readonly error: unknown }> {
    try {
      return { value: await storage.run(this, check) };
    } catch (error) {
      return { error };
    } finally {
      for (const inner of this.checks ?? []) await inner.join();
      this.#isOpen = false;
    }
  }

  /** `undo` runs if this try is followed by another, or if a try round it is. */
  onDiscard(undo: () => void): void {
    this.#undos.push(undo);
  }

  markAsserted(): void {
    this.hasAsserted = true;
  }

  markUnsettled(): void {
    this.isUnsettled = true;
    this.#outer?.markUnsettled();
  }

  discard(): void {
    this.isDiscarded = true;
    for (const undo of this.#undos.splice(0).reverse()) undo();
  }

  keep(): void {
    this.#outer?.onDiscard(() => this.discard());
    this.#outer?.markAsserted();
  }
}
