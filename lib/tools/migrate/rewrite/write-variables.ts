import type { Node, VariableDeclaration } from "@babel/types";
import type { ConversionPlan } from "../analysis/plan";
import type { Definition } from "../suite/definitions";
import type { Step } from "../suite/steps";
import type { Variable } from "../suite/variables";
import { endOf, isInert, keyOf, startOf } from "../syntax/nodes";
import type { Editor } from "./editor";
import type { FixtureTypes } from "./fixture-types";
import { namesOf } from "./names";

export function removeDeclarations(editor: Editor, { variables }: ConversionPlan): void {
  const declarators = new Set<unknown>(variables.map(({ binding }) => binding.path.node));
  for (const statement of new Set(
    variables.map(({ binding }) => binding.path.parent as VariableDeclaration),
  )) {
    if (statement.declarations.every((each) => declarators.has(each))) editor.removeStatement(statement);
    else editor.removeItems(statement.declarations, (each) => declarators.has(each));
  }
}

/** The `let` statements that a step starts with. */
export function localDeclarations(editor: Editor, { locals, units }: Step, types: FixtureTypes): string[] {
  const indent = editor.indentAt(startOf(units[0].call.node)) + editor.indentUnit;
  return locals.map((variable) => {
    const type = types.of(variable, indent);
    // The compiler cannot see that a callback has assigned it.
    return `let ${variable.name}${type === undefined ? "" : `${types.isTypeScript ? "!" : ""}: ${type}`}`;
  });
}

export function writeDefinition(
  editor: Editor,
  definition: Definition,
  step: Step,
  types: FixtureTypes,
): void {
  const { statement, assignment, variables, keyword, unread } = definition;
  const { left, right } = assignment;
  const start = startOf(statement.node);
  const dropped = step.isFactory ? [] : namesOf(unread);
  if (dropped.length > 0 && left.type !== "ObjectPattern") {
    if (isInert(right)) editor.removeStatement(statement.node);
    else editor.remove(start, startOf(right));
    return;
  }
  if (left.type === "ObjectPattern")
    editor.removeItems(
      left.properties,
      (each) => "value" in each && dropped.includes(keyOf(each.value as Node) ?? ""),
    );
  if (start < startOf(left)) {
    // `({ a } = value)` loses its parentheses.
    const closing = editor.original.lastIndexOf(")", endOf(statement.node) - 1);
    editor
      .remove(start, startOf(left))
      .remove(editor.original[closing - 1] === " " ? closing - 1 : closing, closing + 1);
  }
  if (/^\s;$/.test(editor.original.slice(start - 2, start))) editor.remove(start - 1, start);
  editor.prependRight(startOf(left), `${keyword} `);
  if (!types.needsAnnotation(definition, step)) return;
  const indent = editor.indentAt(start);
  if (left.type === "Identifier") {
    const type = types.of(variables[0] as Variable, indent);
    if (!types.needsAssertion(definition, step)) {
      editor.appendLeft(endOf(left), `: ${type}`);
      return;
    }
    const isLoose = /^(Conditional|Logical|Binary|ArrowFunction|Assignment|Sequence|Yield)/.test(right.type);
    if (isLoose) editor.appendLeft(startOf(right), "(");
    editor.appendLeft(endOf(right), `${isLoose ? ")" : ""} as ${type}`);
    return;
  }
  // Where a stated type covers it, a pattern takes its types from its value.
  const isShorthand =
    left.type === "ObjectPattern" && left.properties.every((each) => "shorthand" in each && each.shorthand);
  if (
    !isShorthand ||
    (keyword === "const" &&
      !step.block.tree.statesEveryType &&
      !(step.isFactory && types.isInferred(step.block)))
  )
    return;
  const members = variables
    .filter(({ name }) => !dropped.includes(name))
    .map((each) => [each.name, types.of(each, indent)]);
  if (members.every(([, type]) => type))
    editor.appendLeft(endOf(left), `: { ${members.map((each) => each.join(": ")).join("; ")} }`);
}
