import type { Node } from "@babel/types";
import type { Step } from "../suite/steps";
import { endOf, startOf } from "../syntax/nodes";
import type { Editor } from "./editor";
import type { Lift } from "./lifts";
import type { FactoryCode } from "./write-factory";

/** A function, or an object of fields. */
export type LiftedCode = FactoryCode | { readonly body: string };

/**
 * Takes a block's first hooks out of it, and makes `factory` an argument of its `describe`.
 * A factory with a name is written above the `describe` or, if the hooks came from elsewhere in the file, at `place`.
 */
export function writeLift(
  editor: Editor,
  { block, units }: Step,
  factory: LiftedCode,
  { declarations, name }: Lift,
  alias: string | undefined,
  place: Node | undefined,
): void {
  const { newline, semicolon } = editor;
  const statement = block.call.parent;
  const indent = editor.indentAt(startOf(statement));
  const movedOut = (text: string, node: Node): string =>
    editor.reindented(text, editor.indentAt(startOf(node)), indent, block.fn.node);

  const parts = declarations.map((node, index) => {
    const previous = declarations[index - 1];
    const gap = previous && editor.original.slice(endOf(previous), startOf(node));
    const isApart = gap !== undefined && /\n[ \t]*\r?\n/.test(gap);
    return (isApart ? newline : "") + indent + movedOut(editor.cutEdited(node), node) + newline;
  });
  if (parts.length > 0) parts.push(newline);

  const [timeout] = units.flatMap(({ call }) => call.node.arguments[1] ?? []);
  if (timeout) editor.appendLeft(endOf(block.fn.node), `, ${editor.slice(startOf(timeout), endOf(timeout))}`);
  for (const { call } of units) {
    const comments = editor.cutComments(call.parent);
    if (comments) parts.push(indent + movedOut(comments, call.parent) + newline);
  }

  const code = movedOut(factory.body, units[0].call.node);
  const isAsync = "isAsync" in factory && factory.isAsync;
  const prefix = isAsync ? "async " : "";
  if (name) parts.push(`${prefix}function ${name}() ${code}${newline}${newline}`);
  if (alias) {
    const result = `ReturnType<typeof ${name}>`;
    parts.push(`type ${alias} = ${isAsync ? `Awaited<${result}>` : result}${semicolon}${newline}${newline}`);
  }
  const argument = name ?? ("parameter" in factory ? `${prefix}(${factory.parameter}) => ${code}` : code);
  editor.appendLeft(startOf(block.fn.node), `${argument}, `);
  const text = parts.join("");
  if (place && name && declarations.length === 0) {
    editor.overwrite(startOf(place), endOf(place), text.trimEnd());
    return;
  }
  const top = editor.startWithComments(statement, true);
  editor.appendRight(top, top === startOf(statement) && indent ? text.trimStart() + indent : text);
}
