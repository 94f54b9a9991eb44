import { checkResult } from "../lifecycle/checks/result";
import { Info } from "../lifecycle/info";
import type { Callback, Site } from "../model/context";
import type { TestNode } from "../model/test-node";

/** Gives a theory's or property's body the shape of any other test's, so that transforms apply to it. */
export function caseBody(site: Site, callback: Callback): TestNode<unknown>["body"] {
  return (fixture, t) =>
    checkResult(callback.call(fixture, fixture, Info.attemptOf(t).values, t), "The body returned", site);
}
