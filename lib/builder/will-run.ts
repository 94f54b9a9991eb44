import { labelOf, type Context, type Leaf } from "../model/context";
import type { Mode } from "../model/test-node";
import { beginCall, type BuilderState } from "./tree";

const SUFFIXES: Record<Mode, string> = { run: "", only: "", skip: " (skipped)", todo: " (todo)" };

function outline(node: Context | Leaf, indent: string): string[] {
  if ("children" in node && node.nameless) return node.children.flatMap((child) => outline(child, indent));
  const below = "children" in node ? node.children.flatMap((child) => outline(child, `${indent}  `)) : [];
  return [`${indent}${node.name}${SUFFIXES[node.mode]}`, ...below];
}

export function willRunVerb(state: BuilderState): (...lines: unknown[]) => void {
  return function willRun(...lines: unknown[]): void {
    const call = beginCall(state, "willRun", willRun);
    const expected = lines.map((line) =>
      typeof line === "string"
        ? line
        : call.refuseValue("a line", line, "Pass each line as a string of its own."),
    );
    state.tree.finalChecks.push(() => {
      const actual = outline(call.context, "");
      if (actual.length === expected.length && actual.every((line, index) => line === expected[index]))
        return;
      const message =
        `willRun() does not match what ${labelOf(call.context)} declares. ` +
        "Restore the missing tests, or update its lines.";
      state.tree.emitter.reportMismatch(call.site, message, expected, actual);
    });
  };
}
