import type { CallExpression, VariableDeclaration } from "@babel/types";
import { typeOf, writtenType } from "../analysis/declared-types";
import type { Editor } from "./editor";
import type { Plan } from "../analysis/plan";
import type { Definition } from "../analysis/steps";
import { endOf, startOf } from "../analysis/syntax";
import type { Helper, Variable } from "../analysis/variables";

/** Gives a variable's `: Type`, or nothing. */
export type Annotate = (variable: Variable) => string;

export function annotator(source: string, isTypeScript: boolean): Annotate {
  return (variable) => {
    const type = isTypeScript ? typeOf(variable, source) : writtenType(variable, source);
    return type === undefined ? "" : `: ${type}`;
  };
}

export function removeDeclarations(editor: Editor, { variables }: Plan): void {
  const declarators = new Set<unknown>(variables.map(({ binding }) => binding.path.node));
  for (const statement of new Set(
    variables.map(({ binding }) => binding.path.parent as VariableDeclaration),
  )) {
    if (statement.declarations.every((each) => declarators.has(each))) editor.removeStatement(statement);
    else editor.removeItems(statement.declarations, (each) => declarators.has(each));
  }
}

export function writeDefinition(editor: Editor, definition: Definition, annotate: Annotate): void {
  const { statement, assignment, variables, keyword } = definition;
  const { left } = assignment;
  const start = startOf(statement.node);
  if (start < startOf(left)) {
    // `({ a } = value)` loses its parentheses.
    const closing = editor.original.lastIndexOf(")", endOf(statement.node) - 1);
    editor
      .remove(start, startOf(left))
      .remove(editor.original[closing - 1] === " " ? closing - 1 : closing, closing + 1);
  }
  if (/^\s;$/.test(editor.original.slice(start - 2, start))) editor.remove(start - 1, start);
  editor.prependRight(startOf(left), `${keyword} `);
  const isShorthand =
    left.type === "ObjectPattern" && left.properties.every((each) => "shorthand" in each && each.shorthand);
  if (left.type === "Identifier") {
    editor.appendLeft(endOf(left), annotate(variables[0] as Variable));
  } else if (isShorthand && variables.every((variable) => annotate(variable))) {
    editor.appendLeft(endOf(left), `: { ${variables.map((each) => each.name + annotate(each)).join("; ")} }`);
  }
}

export function passToHelper(editor: Editor, { fn, binding, variables }: Helper, annotate: Annotate): void {
  const passed = [...variables.keys()];
  editor.prependParameters(fn.node, passed.map((variable) => variable.name + annotate(variable)).join(", "));
  const names = passed.map(({ name }) => name).join(", ");
  for (const { parent } of binding.referencePaths) {
    const call = parent as CallExpression;
    const [first] = call.arguments;
    if (!first) editor.appendLeft(endOf(call) - 1, names);
    else editor.appendLeft((first.extra?.parenStart as number | undefined) ?? startOf(first), `${names}, `);
  }
}
