import type { Editor } from "./editor";
import type { Step } from "../analysis/steps";
import type { Unit } from "../analysis/suite";
import { endOf, leftmostName, startOf } from "../analysis/syntax";
import { inDeclaredOrder, type Variable } from "../analysis/variables";

export function braced(names: readonly string[]): string {
  return `{ ${names.join(", ")} }`;
}

export const namesOf = (variables: Iterable<Variable>): string[] => [...variables].map(({ name }) => name);

/** Merges a block's first hooks into one function, in place, and has it return the fixture. */
export function writeFactory(editor: Editor, step: Step, inherited: readonly Variable[], verb: string): void {
  const [first, ...later] = step.units;
  const { newline, semicolon } = editor;
  const outer = editor.indentAt(startOf(first.call.node));
  const indent = outer + (outer.slice(editor.indentAt(startOf(step.block.call.node)).length) || "  ");
  const bodies = step.units.map((unit) => bodyOf(editor, step, unit, indent));

  const needs = namesOf(step.needs);
  let parameter = needs.length > 0 ? braced(needs) : "";
  if (step.provides.size > 0) {
    const inheritedNames = namesOf(inherited);
    const fields = [...new Set([...needs, ...namesOf(inDeclaredOrder(step.provides))])];
    if (inheritedNames.some((name) => !fields.includes(name)) || (inherited.length > 0 && first.floats)) {
      const parent = editor.freeName("parent", "outer");
      parameter = needs.length > 0 ? braced([...needs, `...${parent}`]) : parent;
      fields.unshift(`...${parent}`);
    }
    bodies.push({ text: `${newline}${indent}return ${braced(fields)}${semicolon}`, awaits: false });
  }

  const fn = first.fn.node;
  // Without semicolons, a body that starts with a bracket would continue the line before.
  const guarded = bodies.map(({ text }, index) =>
    index > 0 && !semicolon ? text.replace(/^(\s*)([([`])/, "$1;$2") : text,
  );
  const bodyStart = (fn.body.extra?.parenStart as number | undefined) ?? startOf(fn.body);
  editor.overwrite(bodyStart, endOf(fn), `{${guarded.join("")}${newline}${outer}}`);
  editor.overwrite(startOf(first.name.node), endOf(first.name.node), verb);
  if (!fn.async && bodies.some(({ awaits }) => awaits)) editor.appendLeft(startOf(fn), "async ");
  if (fn.returnType) editor.remove(startOf(fn.returnType), endOf(fn.returnType));
  if (parameter) editor.prependParameters(fn, parameter);
  for (const { call } of later) editor.removeStatement(call.parent);
}

/** A hook's statements, each on a new line. Jest awaits what a hook returns, so the factory does too. */
function bodyOf(editor: Editor, step: Step, { fn }: Unit, indent: string): { text: string; awaits: boolean } {
  const { body, async } = fn.node;
  const last = body.type === "BlockStatement" ? body.body.at(-1) : undefined;
  const result =
    body.type !== "BlockStatement" ? body : last?.type === "ReturnStatement" ? last.argument : undefined;
  const isDefinition = step.definitions.some(({ assignment }) => assignment === result);
  const awaits =
    Boolean(result) &&
    !isDefinition &&
    !(result?.type === "CallExpression" && leftmostName(result) === "jest");
  if (result) {
    const isTight = /^(Call|Member|New)Expression$|^Identifier$/.test(result.type);
    const isAwaited = result.type === "AwaitExpression";
    const code = editor.slice(startOf(result), endOf(result));
    const statement = `${awaits && !isAwaited ? `await ${isTight ? code : `(${code})`}` : code}${editor.semicolon}`;
    if (!last) return { text: `${editor.newline}${indent}${statement}`, awaits };
    editor.overwrite(startOf(last), endOf(last), statement);
  }
  const text =
    endOf(body) - startOf(body) > 2 ? editor.slice(startOf(body) + 1, endOf(body) - 1).trimEnd() : "";
  const startsOnNewLine = text === "" || /^[ \t]*(\/\/.*)?\r?\n/.test(text);
  return {
    text: startsOnNewLine ? text : `${editor.newline}${indent}${text.trimStart()}`,
    awaits: awaits || async,
  };
}
