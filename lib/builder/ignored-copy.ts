import type { AnyNode } from "acorn";
import type { Callback } from "../model/context";
import { parametersOf } from "../util/parameters";
import { isFunction } from "../util/syntax-tree";
import type { Call } from "./call";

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
