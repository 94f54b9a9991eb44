import type { JestEnvironment } from "@jest/environment";
import type { JestGlobals } from "../../host/circus/entries";

type Expect = (...args: unknown[]) => object;

/** Is handed what `expect(actual)` gave, and `expect` itself. */
export type ExpectWatcher = (matchers: object, actual: unknown, expect: Expect) => void;

/**
 * A file may take `expect` from `@jest/globals` before it loads this package, so every file gets a proxy of it. The
 * proxy has a trap only while there is a watcher, and so adds no frame to the stacks of old tests.
 */
export class WatchedExpect {
  /** Gives the watcher for the code that is running, if that has one. */
  chooseWatcher: (() => ExpectWatcher | undefined) | undefined;

  constructor({ global }: JestEnvironment, globals: JestGlobals) {
    const original = globals.expect as Expect;
    const trapFor = (): ProxyHandler<Expect>["apply"] => {
      const watch = this.chooseWatcher?.();
      if (!watch) return undefined;
      return (expect, self, args: unknown[]): object => {
        const matchers = Reflect.apply(expect, self, args);
        watch(matchers, args[0], expect);
        return matchers;
      };
    };
    globals.expect = new Proxy(original, Object.defineProperty({}, "apply", { get: trapFor }));
    if (global.expect === original) global.expect = globals.expect;
  }
}
