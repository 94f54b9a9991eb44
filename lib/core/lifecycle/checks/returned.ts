import { className, inheritedValue, isObject } from "../../../util/reflection";
import type { Site } from "../../model/context";
import { errorAt } from "../../model/site";
import { isThenable } from "../steps/coroutine";
import { StepExecution } from "../steps/step-execution";
import { PollTry } from "./poll-try";

/**
 * Fails a body or a check for what it returned, at once or when its promise resolves. Any other result is handed on.
 * `subject` starts the message, as in "The test returned".
 */
export function checkResult(result: unknown, subject: string, site: Site): unknown {
  if (isThenable(result)) return Promise.resolve(result).then((value) => checkResult(value, subject, site));
  if (result === false || result === null) {
    throw errorAt(
      site,
      `${subject} ${result}. To see why, check with expect(). If it is not meant as a check, put its body in braces.`,
    );
  }
  if (typeof result === "function") {
    refuse(
      site,
      `${subject} a function, which nothing calls, so any check in it never ran. Call it, or put the body in braces.`,
    );
  }
  if (isObject(result) && isFastCheckProperty(result)) {
    refuse(
      site,
      "The body returned a property of fast-check's, which nothing runs, so nothing was checked. " +
        "Give its arbitraries and its check to the builder's property(), or wrap it in fc.assert().",
    );
  }
  PollTry.current?.markAsserted();
  return result;
}

/** Throws a mistake in the test itself, which does not satisfy `failing`. */
function refuse(site: Site, message: string): never {
  const error = errorAt(site, message);
  StepExecution.current?.attempt.attribute(error, []);
  throw error;
}

function isFastCheckProperty(result: object): boolean {
  const has = (method: string): boolean => typeof inheritedValue(result, method) === "function";
  return has("isAsync") && has("shrink") && className(result).endsWith("Property");
}
