import { mayBePromise } from "../analysis/unawaited-work";
import type { Definition } from "../suite/definitions";
import { takesDone } from "../suite/jest-usage";
import type { Step } from "../suite/steps";
import type { Unit } from "../suite/suite";
import { inDeclaredOrder, type Variable } from "../suite/variables";
import { endOf, isTight, startOf } from "../syntax/nodes";
import { isSynchronous, wrappingCalledBy } from "../syntax/wrappers";
import type { Editor } from "./editor";
import type { FixtureTypes } from "./fixture-types";
import { braced, infoName, namesOf, unusedName } from "./names";
import { doneHelperName, dropTypeOfDone } from "./write-done";
import { localDeclarations, writeDefinition } from "./write-variables";

interface Body {
  readonly text: string;
  readonly awaits: boolean;
}

const LONGEST_RETURN = 90;

/** The parts of a function, indented as the first hook was. */
export interface FactoryCode {
  readonly parameter: string;
  readonly body: string;
  readonly isAsync: boolean;
}

/** Merges a block's first hooks into one function that returns the fixture. */
export function composeFactory(
  editor: Editor,
  step: Step,
  inherited: readonly Variable[],
  types: FixtureTypes,
): FactoryCode {
  const [first] = step.units;
  const { newline, semicolon } = editor;
  const outer = editor.indentAt(startOf(first.call.node));
  const indent = outer + editor.indentUnit;
  const line = (code: string, awaits = false): Body => ({
    text: `${newline}${indent}${code}${semicolon}`,
    awaits,
  });

  const folded = foldable(editor, step, types);
  const values = new Map(
    folded.map((definition) => [definition.variables[0]?.name, cutValue(editor, definition)]),
  );
  for (const definition of step.definitions)
    if (!folded.includes(definition)) writeDefinition(editor, definition, step, types);
  const info = step.block.tree.settles ? infoName(editor) : undefined;
  const bodies = [
    ...localDeclarations(editor, step, types).map((code) => line(code)),
    ...step.units.flatMap((unit) => [
      bodyOf(editor, step, unit, indent),
      ...(info ? [line(`await ${info}.settle()`, true)] : []),
    ]),
  ];

  const needs = namesOf(step.needs);
  let parameter = needs.length > 0 ? braced(needs) : "";
  let result: string | undefined;
  if (step.provides.size > 0) {
    const names = [...new Set([...needs, ...namesOf(inDeclaredOrder(step.provides))])];
    const fields = [
      ...names.filter((name) => !values.has(name)),
      ...[...values].map(([name, value]) => `${name}: ${value}`),
    ];
    if (inherited.some(({ name }) => !names.includes(name)) || (inherited.length > 0 && first.isInHelper)) {
      const parent = editor.freeName("parent", "outer");
      parameter = needs.length > 0 ? braced([...needs, `...${parent}`]) : parent;
      const type = types.ofParent(step.block);
      if (type) parameter += `: ${type}`;
      fields.unshift(`...${parent}`);
    }
    result = objectOf(editor, fields, bodies.some(({ text }) => text) ? indent : outer, outer);
  }
  const takesFixture = step.provides.size === 0 || inherited.length > 0;
  if (info) parameter = takesFixture ? `${parameter || unusedName(editor)}, ${info}` : info;

  const fn = first.fn.node;
  const isBare =
    result !== undefined && !bodies.some(({ text }) => text) && fn.type === "ArrowFunctionExpression";
  if (result !== undefined) bodies.push(line(`return ${result}`));
  // Without semicolons, a body that starts with a bracket would continue the line before.
  const guarded = bodies.map(({ text }, index) =>
    index > 0 && !semicolon ? text.replace(/^(\s*)([([`])/, "$1;$2") : text,
  );
  const body = isBare ? `(${result})` : `{${guarded.join("")}${newline}${outer}}`;
  return { parameter, body, isAsync: bodies.some(({ awaits }) => awaits) };
}

/** Puts the factory in place of the first hook, as a call of `verb`. */
export function writeFactory(
  editor: Editor,
  step: Step,
  { parameter, body, isAsync }: FactoryCode,
  verb: string,
): void {
  const [first, ...later] = step.units;
  const fn = first.fn.node;
  if (takesDone(first)) {
    editor.overwrite(startOf(fn), endOf(fn), `async (${parameter}) => ${body}`);
  } else {
    editor.overwrite((fn.body.extra?.parenStart as number | undefined) ?? startOf(fn.body), endOf(fn), body);
    if (!fn.async && isAsync) editor.appendLeft(startOf(fn), "async ");
    if (fn.returnType) editor.remove(startOf(fn.returnType), endOf(fn.returnType));
    if (parameter) editor.prependParameters(fn, parameter);
  }
  editor.overwrite(startOf(first.name.node), endOf(first.name.node), verb);
  for (const { call } of later) {
    const [, timeout] = call.node.arguments;
    if (timeout) editor.prependRight(endOf(fn), `, ${editor.slice(startOf(timeout), endOf(timeout))}`);
    editor.removeStatement(call.parent);
  }
}

/** The definitions that end the factory, if one would need a type. In the returned object, the fixture's type covers them. */
function foldable(editor: Editor, step: Step, types: FixtureTypes): Definition[] {
  const { body } = (step.units.at(-1) as Unit).fn.node;
  if (
    !types.isTypeScript ||
    types.isInferred(step.block) ||
    step.block.tree.settles ||
    body.type !== "BlockStatement"
  )
    return [];
  const folded: Definition[] = [];
  for (const statement of body.body.toReversed()) {
    const definition = step.definitions.find((each) => each.statement.node === statement);
    if (
      !definition ||
      definition.unread.length === 0 ||
      definition.keyword === "let" ||
      definition.assignment.left.type !== "Identifier"
    )
      break;
    const previous = body.body[body.body.indexOf(statement) - 1];
    const around =
      editor.original.slice(previous ? endOf(previous) : startOf(body), startOf(statement)) +
      editor.original.slice(endOf(statement), endOf(body));
    const code = editor.original.slice(startOf(statement), endOf(statement));
    // Comments would lose their place, and a template its indentation.
    if (
      /\/[/*]/.test(around) ||
      /`[^]*\n[^]*`/.test(code) ||
      definition.assignment.right.extra?.parenthesized
    )
      break;
    folded.unshift(definition);
  }
  return folded.some((definition) => types.needsAnnotation(definition, step)) ? folded : [];
}

/** Takes a definition out, and returns its value with later lines indented as if it began a line at no depth. */
function cutValue(editor: Editor, { statement, assignment: { right } }: Definition): string {
  const value = editor
    .slice(startOf(right), endOf(right))
    .replaceAll(`\n${editor.indentAt(startOf(right))}`, "\n");
  editor.remove(startOf(statement.node), endOf(statement.node));
  return value;
}

function objectOf(editor: Editor, fields: readonly string[], indent: string, outer: string): string {
  const flat = braced(fields);
  if (!flat.includes("\n") && (outer.length + flat.length <= LONGEST_RETURN || !flat.includes(":")))
    return flat;
  const inner = indent + editor.indentUnit;
  const lines = fields.map((field) => `${inner}${field.replace(/\n(?=[^\r\n])/g, `\n${inner}`)},`);
  return ["{", ...lines, `${indent}}`].join(editor.newline);
}

/** A hook's statements, each on a new line. Jest awaits what a hook returns, so the factory does too. */
function bodyOf(editor: Editor, step: Step, unit: Unit, indent: string): Body {
  const { body, async } = unit.fn.node;
  if (takesDone(unit)) {
    dropTypeOfDone(editor, unit);
    const code = editor.slice(startOf(unit.fn.node), endOf(unit.fn.node));
    const indented = code.includes("`") ? code : code.replace(/\n(?=[^\r\n])/g, `\n${editor.indentUnit}`);
    return {
      text: `${editor.newline}${indent}await ${doneHelperName(editor)}(${indented})${editor.semicolon}`,
      awaits: true,
    };
  }
  const last = body.type === "BlockStatement" ? body.body.at(-1) : undefined;
  const result =
    body.type !== "BlockStatement" ? body : last?.type === "ReturnStatement" ? last.argument : undefined;
  const definition = step.definitions.find(({ assignment }) => assignment === result);
  const value = definition ? definition.assignment.right : result;
  const target = definition?.assignment.left;
  const awaits =
    (!target || target.type === "Identifier") &&
    Boolean(value && mayBePromise(value, unit)) &&
    !isSynchronous(wrappingCalledBy(unit.fn));
  if (result) {
    const { newline, semicolon } = editor;
    const code = editor.slice(startOf(result), endOf(result));
    let statement = code + semicolon;
    if (awaits && target?.type === "Identifier") {
      const lineIndent = editor.indentAt(startOf(last ?? result));
      statement += `${newline}${lineIndent}await ${target.name}${semicolon}`;
    } else if (awaits) statement = `await ${isTight(result) ? code : `(${code})`}${semicolon}`;
    if (!last) {
      const indented = editor.reindented(statement, editor.indentAt(startOf(result)), indent, result);
      return { text: `${editor.newline}${indent}${indented}`, awaits: awaits || async === true };
    }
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
