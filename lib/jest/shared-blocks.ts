import type { Circus } from "@jest/types";
import { LONGEST_DELAY } from "../lifecycle/clock";
import { drive } from "../lifecycle/drive";
import { SharedValues } from "../lifecycle/shared";
import type { Step } from "../model/context";
import type { Services } from "./services";

/** Ties `shared` values to the describe blocks that declared them. */
export class SharedBlocks {
  readonly #blocks: Map<Circus.DescribeBlock, { values: SharedValues; closer: Circus.Hook }> = new Map();

  constructor(private readonly services: Services) {}

  declare(step: Step): () => Promise<unknown> {
    const { state, surroundings, detector } = this.services;
    const parent = state.currentDescribeBlock;
    let shared = this.#blocks.get(parent);
    if (!shared) {
      const values = new SharedValues(
        surroundings,
        () => state.testTimeout,
        (value) => detector?.exempt(value),
      );
      const fn = (): Promise<void> => this.close(parent) ?? Promise.resolve();
      shared = {
        values,
        closer: {
          type: "afterAll",
          fn,
          parent,
          asyncError: step.site,
          seenDone: false,
          timeout: LONGEST_DELAY,
        },
      };
      this.#blocks.set(parent, shared);
    }
    return shared.values.declare(step);
  }

  /** Closing is a hook, after the user's own, because Jest 30 refuses `require` outside hooks and tests. */
  open(block: Circus.DescribeBlock): void {
    const shared = this.#blocks.get(block);
    shared?.values.reopen();
    if (shared && !block.hooks.includes(shared.closer)) block.hooks.push(shared.closer);
  }

  /** Also called as the block ends, in case Jest skipped its hooks. */
  close(block: Circus.DescribeBlock): Promise<void> | undefined {
    const values = this.#blocks.get(block)?.values;
    return (
      values &&
      Promise.resolve(drive(values.close())).then((failures) =>
        this.services.fileErrors.addFailures(failures),
      )
    );
  }
}
