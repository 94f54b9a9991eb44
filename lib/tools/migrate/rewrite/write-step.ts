import type { BlockStatement } from "@babel/types";
import { resultsToDrop, returnsIn } from "../analysis/test-results";
import { takesDone } from "../suite/jest-usage";
import type { Step } from "../suite/steps";
import type { Unit } from "../suite/suite";
import { endOf, isTight, startOf } from "../syntax/nodes";
import { wrappingCalledBy } from "../syntax/wrappers";
import type { Editor } from "./editor";
import type { FixtureTypes } from "./fixture-types";
import { braced, fixtureName, infoName, namesOf, unusedName } from "./names";
import { doneHelperName, dropTypeOfDone } from "./write-done";
import { passesFixture } from "./write-helpers";
import { localDeclarations, writeDefinition } from "./write-variables";

/** An `afterEach` that does nothing but clear variables. */
export function isPointless({ clears, units: [{ fn }] }: Step): boolean {
  return clears.length > 0 && clears.length === (fn.node.body as BlockStatement).body.length;
}

/** Gives a test or a hook the fixture. */
export function writeStep(editor: Editor, step: Step, types: FixtureTypes): void {
  const [unit] = step.units;
  const { fn } = unit;
  for (const definition of step.definitions) writeDefinition(editor, definition, step, types);
  for (const { node } of step.clears) editor.removeStatement(node);
  const opening = localDeclarations(editor, step, types);
  let parameter = step.needs.length > 0 ? braced(namesOf(step.needs)) : "";
  if (passesFixture(step)) {
    parameter = fixtureName(editor);
    const direct = step.needs.filter((variable) =>
      step.uses.some((use) => use.variable === variable && !use.isHelperCall),
    );
    if (direct.length > 0) opening.push(`const ${braced(namesOf(direct))} = ${parameter}`);
  }
  if (opening.length > 0) editor.prependStatements(fn.node.body as BlockStatement, opening);
  dropResults(editor, unit);
  const wrapping = wrappingCalledBy(fn);
  if (takesDone(unit)) {
    dropTypeOfDone(editor, unit);
    editor
      .appendLeft(startOf(fn.node), `(${parameter}) => ${doneHelperName(editor)}(`)
      .prependRight(endOf(fn.node), ")");
  } else if (parameter || fn.node.params.length > 0) {
    editor.prependParameters(fn.node, parameter || unusedName(editor));
  } else if (wrapping) {
    editor.remove(startOf(fn.node), startOf(wrapping.node)).remove(endOf(wrapping.node), endOf(fn.node));
  }
  if (unit.role === "beforeEach" && unit.tree.settles) {
    const info = infoName(editor);
    editor.appendStatement(
      unit.call.parent,
      `beforeEach((${unusedName(editor)}, ${info}) => ${info}.settle())`,
    );
  }
}

/** Has a test await what it returned, so that it is not judged by the value. */
function dropResults(editor: Editor, unit: Unit): void {
  const results = resultsToDrop(unit);
  const fn = unit.fn.node;
  if (results.length === 0) return;
  if (!fn.async) editor.appendLeft(startOf(fn), "async ");
  if (fn.returnType) editor.remove(startOf(fn.returnType), endOf(fn.returnType));
  for (const result of results) {
    const [before, after] = isTight(result) ? ["await ", ""] : ["await (", ")"];
    const opening = result.type === "AwaitExpression" ? "" : before;
    const closing = result.type === "AwaitExpression" ? "" : after;
    const statement = returnsIn(fn.body).find(({ argument }) => argument === result);
    if (!statement) {
      const start = (result.extra?.parenStart as number | undefined) ?? startOf(result);
      editor.appendLeft(start, `{ ${opening}`).prependRight(endOf(fn), `${closing}${editor.semicolon} }`);
    } else if (statement === (fn.body as BlockStatement).body.at(-1) && !result.extra?.parenthesized) {
      editor.remove(startOf(statement), startOf(result));
      editor.prependRight(startOf(result), opening).appendLeft(endOf(result), closing);
    } else {
      editor.appendLeft(startOf(result), `void (${opening}`).prependRight(endOf(result), `${closing})`);
    }
  }
}
