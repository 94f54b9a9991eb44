import type { Circus } from "@jest/types";
import { hooksOf } from "../host/internals/entries";
import type { TestEntry } from "../host/internals/test-entry";
import type { Wrapper } from "../lifecycle/steps/plan";
import type { Context, Step } from "../model/context";
import { callAsJest } from "./call-as-jest";
import type { Services } from "./services";

/** Jest's `beforeEach` and `afterEach` hooks for one test, its resets first, in the order that it runs them. */
export class EachHooks {
  readonly #befores: [Circus.Hook, Context][] = [];
  readonly #afters: [Circus.Hook, Context][] = [];

  constructor(
    private readonly services: Services,
    entry: TestEntry,
    innermost: Context,
  ) {
    let context = innermost;
    for (let block: Circus.DescribeBlock | undefined = entry.parent; block; block = block.parent) {
      while (context.nameless && context.parent) context = context.parent;
      const placed = (hook: Circus.Hook): [Circus.Hook, Context] => [hook, context];
      this.#befores.unshift(...hooksOf(block, "beforeEach").map(placed));
      this.#afters.push(...hooksOf(block, "afterEach").map(placed));
      context = context.parent ?? context;
    }
    // The first is Jest's own, which does the resets.
    const { resetModules, clearMocks, resetMocks, restoreMocks } = services.file.projectConfig;
    if (!resetModules && !clearMocks && !resetMocks && !restoreMocks) this.#befores.shift();
  }

  get areEmpty(): boolean {
    return this.#befores.length + this.#afters.length === 0;
  }

  /** The hooks for one case. They share a `this`, as they do for one test. */
  round(): Wrapper {
    const self = this.services.realm.Object.create(null) as object;
    const stepFor = ([hook, context]: [Circus.Hook, Context]): Step => ({
      kind: hook.type === "beforeEach" ? "jestBeforeEach" : "jestAfterEach",
      context,
      site: hook.asyncError,
      timeout: hook.timeout || this.services.state.testTimeout,
      callback: () => callAsJest(this.services.file.jest, hook.fn, self),
    });
    return { befores: this.#befores.map(stepFor), afters: this.#afters.map(stepFor) };
  }
}
