import { trackAssertion } from "../../core/lifecycle/checks/checks";
import { isThenable } from "../../core/lifecycle/steps/coroutine";
import type { Attempt } from "../../core/lifecycle/steps/test-attempt";
import { siteOf } from "../../core/model/site";
import type { ExpectWatcher } from "./watched-expect";

type Then = PromiseLike<unknown>["then"];

/**
 * Has `attempt` wait for each `resolves` and `rejects`. Their matchers return what the value's `then` does, so it is
 * the value that is wrapped. A wrapped matcher would put an inline snapshot in the wrong place.
 */
export function asyncAssertionWatcher(attempt: Attempt): ExpectWatcher {
  return (matchers, actual, expect) => {
    if (Object(actual) !== actual) return;
    for (const modifier of ["resolves", "rejects"]) {
      Object.defineProperty(matchers, modifier, {
        get: function read(): unknown {
          const site = siteOf(read);
          const track = (assertion: PromiseLike<unknown>): PromiseLike<unknown> =>
            trackAssertion(attempt, assertion, `expect(…).${modifier}`, site);
          return Reflect.get(expect(watched(actual, track)), modifier);
        },
      });
    }
  };
}

function watched(actual: unknown, track: (assertion: PromiseLike<unknown>) => PromiseLike<unknown>): unknown {
  if (isThenable(actual)) return { then: (...handlers: Parameters<Then>) => track(actual.then(...handlers)) };
  if (typeof actual !== "function") return actual;
  return new Proxy(actual, {
    apply: (make, self, args): unknown => watched(Reflect.apply(make, self, args), track),
  });
}
