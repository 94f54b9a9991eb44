import { labelOf, type Context, type Leaf } from "../model/context";
import type { Mode } from "../types/test-node";
import { beginCall, type BuilderState } from "./tree";

type Print = (value: unknown) => string;

const MARKS: Record<Mode, string> = { run: "", only: "", skip: " _(skipped)_", todo: " _(to do)_" };
const MOST_DATA_POINTS = 50;
const DEEPEST_HEADING = 6;

/** A context's declared tree as Markdown. Teams commit this, so it must stay the same in every release. */
export function specOf(context: Context, print: Print): string {
  return `${blocksOf(context, 1, print).join("\n\n")}\n`;
}

/** A context's own tests come before its contexts, or they would stand under the last one's heading. */
function blocksOf(context: Context, depth: number, print: Print): string[] {
  const children = childrenOf(context);
  const heading = `${"#".repeat(Math.min(depth, DEEPEST_HEADING))} ${escaped(context.name)}${MARKS[context.mode]}`;
  const items = children.flatMap((child) => ("children" in child ? [] : linesOf(child, print)));
  const below = children.flatMap((child) =>
    "children" in child ? blocksOf(child, context.nameless ? depth : depth + 1, print) : [],
  );
  return [...(context.nameless ? [] : [heading]), ...(items.length > 0 ? [items.join("\n")] : []), ...below];
}

function childrenOf({ children }: Context): (Context | Leaf)[] {
  return children.flatMap((child) => ("children" in child && child.nameless ? childrenOf(child) : [child]));
}

function linesOf({ name, mode, details }: Leaf, print: Print): string[] {
  const steps = details?.steps?.map(({ keyword, text }) => `- **${keyword}** ${escaped(text)}`) ?? [];
  // A scenario's title only repeats its steps, unless a transform has changed the test.
  if (name === details?.title && !MARKS[mode]) return steps;
  const points =
    details?.dataPoints?.map((source) => {
      const shown = source.points.slice(0, MOST_DATA_POINTS).map(print);
      if (source.points.length > shown.length) shown.push(`and ${source.points.length - shown.length} more`);
      return `- ${escaped(`${source.name}: ${shown.join(", ")}`)}`;
    }) ?? [];
  return [`- ${escaped(name)}${MARKS[mode]}`, ...[...steps, ...points].map((line) => `  ${line}`)];
}

/** Whatever a title holds, it is shown as text: no mark-up, tag, entity, link, formula or list. */
function escaped(text: string): string {
  const line = text
    .replace(/\s+/g, " ")
    .trim()
    .replace(/[\\`*_[\]<>&|~#$]|:(?=\/\/|\w+:)|(?<=\bwww)\.|(?<=\w)@/gi, "\\$&")
    .replace(/^[-+]|(?<=^\d+)[.)]/, "\\$&");
  return line || "(untitled)";
}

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
