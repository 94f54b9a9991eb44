import { isThenable } from "../lifecycle/attempt";
import { Info } from "../lifecycle/info";
import type { Callback, Site } from "../model/context";
import { errorAt } from "../model/site";
import type { TestNode } from "../model/test-node";

/** Gives a theory's or property's body the shape of any other test's, so that transforms apply to it. */
export function caseBody(site: Site, callback: Callback): TestNode<unknown>["body"] {
  const check = (result: unknown): void => {
    if (result === false) throw errorAt(site, "The body returned false.");
  };
  return (fixture, t) => {
    const result = callback.call(fixture, fixture, Info.runOf(t).values, t);
    return isThenable(result) ? Promise.resolve(result).then(check) : check(result);
  };
}
