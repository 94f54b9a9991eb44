import { isGivenPlainFunction } from "../suite/jest-usage";
import { callbackOf, type Tree } from "../suite/suite";
import { endOf, startOf } from "../syntax/nodes";
import { wrapperOf } from "../syntax/wrappers";
import { Editor } from "./editor";

/**
 * Turns `afterEach(wipe)` into `afterEach(() => wipe())`, which is not handed the fixture, and can pass it on.
 * The same goes for `fakeAsync(…)`, whose callback then gets the fixture with its type.
 */
export function inlineNamedCallbacks(trees: readonly Tree[], source: string, fileName: string): string {
  const named = trees.flatMap(({ mentions }) =>
    mentions.filter((mention) => isGivenPlainFunction(mention, fileName)),
  );
  if (named.length === 0) return source;
  const editor = new Editor(source);
  for (const callback of named.flatMap((mention) => callbackOf(mention) ?? [])) {
    // Its type asks for Jasmine's done.
    const call = wrapperOf(callback) === "waitForAsync" ? "(undefined)" : "()";
    editor.appendLeft(startOf(callback.node), "() => ").appendLeft(endOf(callback.node), call);
  }
  return editor.toString();
}
