import { isMissingFixture } from "../lifecycle/steps/missing-fixture";
import { Turn } from "../lifecycle/steps/turn";
import type { Callback } from "../model/context";
import { parameterNames, usesOf } from "../model/parameters";
import { errorAt } from "../model/site";
import type { Call } from "./call";

const TAKES_A_CALLBACK: RegExp =
  /\b(then|catch|finally|set(Timeout|Immediate)|nextTick|on|once|end|close|listen|subscribe|addEventListener)\s*\(([^()]*,)?$|\b(complete|error)\s*:$/;
const DECLARES: RegExp = /\b(const|let|var|function)$/;
const IS_A_PARAMETER: RegExp = /^(=>|(,[\w\s,]*)?\)\s*=>)/;

/** A test moved from Jest may still wait for `done`. It would pass at once, with its checks still to come. */
export function refusingDone(call: Call, callback: Callback): Callback {
  if (!Function.prototype.toString.call(callback).includes("done")) return callback;
  const position = parameterNames(callback).indexOf("done");
  const uses = position < 0 ? [] : usesOf(callback, "done");
  const isShadowed = uses.some(({ before, after }) => DECLARES.test(before) || IS_A_PARAMETER.test(after));
  if (uses.length === 0 || isShadowed) return callback;
  const isCalled = uses.some(
    ({ before, after }) =>
      /^(\(|\.fail\b)/.test(after) || (/^[,)}]/.test(after) && TAKES_A_CALLBACK.test(before)),
  );
  const guarded = function (this: unknown, ...args: unknown[]): unknown {
    const done = args[position];
    // A fixture or a cell that is merely named `done` is a function, or is not used as one.
    if (!isMissingFixture(done) && (typeof done === "function" || !isCalled))
      return callback.apply(this, args);
    const error = errorAt(
      call.site,
      `${call.verb}() got a callback that waits for done(), which fixture tests do not have. ` +
        "Remove the parameter and return a promise, as in () => new Promise((resolve) => …).",
    );
    Turn.current?.run.blame(error, []);
    throw error;
  };
  return Object.defineProperty(guarded, "length", { value: callback.length });
}
