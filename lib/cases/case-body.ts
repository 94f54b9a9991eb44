import { Info } from "../lifecycle/info";
import type { TestAttempt } from "../lifecycle/steps/test-attempt";
import { isThenable } from "../lifecycle/steps/thenables";
import type { Callback, Site } from "../model/context";
import { errorAt } from "../model/site";
import type { TestNode } from "../model/test-node";
import { refuseUnrunProperty } from "./unrun-property";

const GAVE_NULL: string =
  "This body gave null, as match() does when it finds nothing, and only false fails a case. Use expect(), or return a boolean.";

/** Gives a theory's or property's body the shape of any other test's, so that transforms apply to it. */
export function caseBody(site: Site, callback: Callback): TestNode<unknown>["body"] {
  return (fixture, t) => {
    const attempt = Info.attemptOf(t);
    const check = (result: unknown): void => checkResult(attempt, site, result);
    const result = callback.call(fixture, fixture, attempt.values, t);
    return isThenable(result) ? Promise.resolve(result).then(check) : check(result);
  };
}

export function checkResult(attempt: TestAttempt, site: Site, result: unknown): void {
  if (result === false) throw errorAt(site, "The body returned false.");
  if (result === null) attempt.warn({ kind: "ignored result", site, text: GAVE_NULL });
  refuseUnrunProperty(result, site);
}
