import type { AnyNode } from "acorn";
import { parametersOf } from "../../util/parameters";
import { isFunction } from "../../util/syntax-tree";
import { StepExecution } from "../lifecycle/steps/step-execution";
import { isMissingFixture } from "../lifecycle/steps/test-attempt";
import type { Callback } from "../model/context";
import { errorAt } from "../model/site";
import type { Call } from "./call";

const TAKE_A_CALLBACK: readonly unknown[] = [
  ...["then", "catch", "finally", "setTimeout", "setImmediate", "nextTick"],
  ...["on", "once", "end", "close", "listen", "subscribe", "addEventListener"],
];

/** `f` of `f`, `a.f` or `f: …`. */
function nameOf(node: AnyNode): string | undefined {
  if (node.type === "Identifier") return node.name;
  if (node.type === "MemberExpression") return node.computed ? undefined : nameOf(node.property);
  return node.type === "Property" ? nameOf(node.key) : undefined;
}

/** Whether it is called, as in `done()` and `done.fail(…)`, or handed to something that will call it. */
function isUsedAsCallback([done, parent, , observed]: readonly AnyNode[]): boolean {
  switch (parent?.type) {
    case "CallExpression":
      return parent.callee === done || TAKE_A_CALLBACK.includes(nameOf(parent.callee));
    case "MemberExpression":
      return nameOf(parent) === "fail";
    case "Property":
      return (
        ["complete", "error"].includes(nameOf(parent) ?? "") &&
        observed?.type === "CallExpression" &&
        ["subscribe", "tap"].includes(nameOf(observed.callee) ?? "")
      );
    default:
      return false;
  }
}

/** A test moved from Jest may still wait for `done`. It would pass at once, with its checks still to come. */
export function guardAgainstDone(call: Call, callback: Callback): Callback {
  if (!Function.prototype.toString.call(callback).includes("done")) return callback;
  const parameters = parametersOf(callback);
  const position = parameters.findIndex(({ name, uses }) => name === "done" && uses.length > 0);
  if (position < 0) return callback;
  const isCalled = parameters[position]?.uses.some(isUsedAsCallback);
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
    StepExecution.current?.attempt.attribute(error, []);
    throw error;
  };
  return Object.defineProperty(guarded, "length", { value: callback.length });
}

/** `before((f) => ({ ...f, role: "admin" }))` changes nothing, so its tests would check the wrong fixture. */
export function refuseIgnoredCopy(call: Call, hook: Callback): void {
  if (!Function.prototype.toString.call(hook).includes("...")) return;
  const [fixture] = parametersOf(hook);
  if (!fixture?.uses.some(isSpreadIntoResult)) return;
  call.refuse("returns a changed copy of the fixture, which no test would get. Use updateFixture() instead.");
}

function isSpreadIntoResult([, spread, literal, holder, ...above]: readonly AnyNode[]): boolean {
  if (spread?.type !== "SpreadElement") return false;
  if (literal?.type !== "ObjectExpression" && literal?.type !== "ArrayExpression") return false;
  if (holder?.type === "ArrowFunctionExpression") return above.length === 0;
  return holder?.type === "ReturnStatement" && above.filter(isFunction).length === 1;
}
