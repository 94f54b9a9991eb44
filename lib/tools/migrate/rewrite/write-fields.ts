import { givesExactly } from "../analysis/declared-types";
import type { Definition } from "../suite/definitions";
import type { Step } from "../suite/steps";
import type { Variable } from "../suite/variables";
import { contains, endOf, hasNode, startOf } from "../syntax/nodes";
import type { Editor } from "./editor";
import type { FixtureTypes } from "./fixture-types";
import { braced, namesOf } from "./names";

const LONGEST_ON_ONE_LINE = 80;

/** Writes a factory that only adds independent fields as an object of functions, indented as its first hook was. */
export function composeFields(editor: Editor, step: Step, types: FixtureTypes): string {
  const outer = editor.indentAt(startOf(step.units[0].call.node));
  const indent = outer + editor.indentUnit;
  const fieldOf = ({ assignment: { right }, variables }: Definition): string => {
    const variable = variables[0] as Variable;
    const needs = step.needs.filter((each) => each.uses.some(({ path }) => contains(right, path.node)));
    const value = editor.reindented(
      editor.slice(startOf(right), endOf(right)),
      editor.indentAt(startOf(right)),
      indent,
      right,
    );
    const isAsync =
      hasNode(right, "AwaitExpression") &&
      step.units.some(({ fn }) => fn.node.async && contains(fn.node, right));
    const type = types.of(variable, indent) as string;
    const stated = givesExactly(right, type, editor.original)
      ? ""
      : `: ${isAsync ? `Promise<${type}>` : type}`;
    const head = `${isAsync ? "async " : ""}(${needs.length > 0 ? braced(namesOf(needs)) : ""})${stated}`;
    return `${variable.name}: ${head} => ${value.startsWith("{") ? `(${value})` : value}`;
  };
  // Fields are built in the order of their keys, which has to be that of the assignments.
  const fields = step.definitions
    .toSorted((a, b) => startOf(a.assignment) - startOf(b.assignment))
    .map(fieldOf);
  const flat = braced(fields);
  if (flat.length <= LONGEST_ON_ONE_LINE && !flat.includes("\n")) return flat;
  return ["{", ...fields.map((field) => `${indent}${field},`), `${outer}}`].join(editor.newline);
}
