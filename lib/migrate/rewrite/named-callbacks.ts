import { isGivenPlainFunction } from "../analysis/jest-usage";
import { callbackOf, type Tree } from "../analysis/suite";
import { endOf, startOf } from "../analysis/syntax";
import { Editor } from "./editor";

/** Turns `afterEach(wipe)` into `afterEach(() => wipe())`, which is not handed the fixture, and can pass it on. */
export function inlineNamedCallbacks(trees: readonly Tree[], source: string, fileName: string): string {
  const named = trees.flatMap(({ mentions }) =>
    mentions.filter((mention) => isGivenPlainFunction(mention, fileName)),
  );
  if (named.length === 0) return source;
  const editor = new Editor(source);
  for (const { node } of named.flatMap((mention) => callbackOf(mention) ?? [])) {
    editor.appendLeft(startOf(node), "() => ").appendLeft(endOf(node), "()");
  }
  return editor.toString();
}
