import type { Circus } from "@jest/types";
import { types } from "node:util";
import type { Wrapper } from "../../core/lifecycle/steps/plan";
import type { Context, Step } from "../../core/model/context";
import { hooksOf, type TestEntry } from "../../host/circus/entries";
import type { ProjectJest } from "../../host/jest/project-jest";
import { unmocked } from "../../util/unmocked";
import type { FileServices } from "./services";

/** Jest's `beforeEach` and `afterEach` hooks for one test, its resets first, in the order that it runs them. */
export class EachHooks {
  readonly #befores: [Circus.Hook, Context][] = [];
  readonly #afters: [Circus.Hook, Context][] = [];

  constructor(
    private readonly services: FileServices,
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

type JestFunction = (this: object, done?: (reason?: unknown) => void) => unknown;

/** Calls a hook or test that was written for Jest, which may take `done` or be a generator. */
export function callAsJest(jest: ProjectJest, given: unknown, self: object): unknown {
  const fn = given as JestFunction;
  if (fn.length > 0) return callWithDone(fn, self);
  if (!types.isGeneratorFunction(fn)) return fn.call(self);
  const co = unmocked(() => jest.fromCircus("co") as { wrap(fn: unknown): JestFunction });
  return co.wrap(fn).call(self);
}

function callWithDone(fn: JestFunction, self: object): Promise<void> {
  return new Promise((resolve, reject) => {
    let calls = 0;
    const returned = fn.call(self, (reason) => {
      if (++calls > 1)
        reject(new Error("Expected done to be called once, but it was called multiple times."));
      // A moment later, so that a second call or a returned value still counts.
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- the user's own reason
      else void Promise.resolve().then(() => (reason ? reject(reason) : resolve()));
    });
    if (returned !== undefined)
      reject(new Error("A hook or test cannot both take done and return something. Do one or the other."));
  });
}
