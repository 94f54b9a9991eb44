import type { Node } from "@babel/types";
import type { Step } from "../suite/steps";
import type { Block } from "../suite/suite";
import { endOf, startOf } from "../syntax/nodes";
import type { Editor } from "./editor";
import type { Lift } from "./lifts";
import type { FactoryCode } from "./write-factory";

/** Takes a block's first hooks out of it, and makes `factory` an argument of its `describe`. */
export function writeLift(
  editor: Editor,
  { block, units }: Step,
  { parameter, body, isAsync }: FactoryCode,
  { declarations, name }: Lift,
  alias: string | undefined,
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

  const code = movedOut(body, units[0].call.node);
  const prefix = isAsync ? "async " : "";
  if (name) parts.push(`${prefix}function ${name}() ${code}${newline}${newline}`);
  if (alias) {
    const result = `ReturnType<typeof ${name}>`;
    parts.push(`type ${alias} = ${isAsync ? `Awaited<${result}>` : result}${semicolon}${newline}${newline}`);
  }
  editor.appendLeft(startOf(block.fn.node), `${name ?? `${prefix}(${parameter}) => ${code}`}, `);
  const top = editor.startWithComments(statement, true);
  const text = parts.join("");
  editor.appendRight(top, top === startOf(statement) && indent ? text.trimStart() + indent : text);
}

/** Last of all, and from the inside out, as the block's text is copied. */
export function writeBraces(editor: Editor, { call }: Block): void {
  const { newline, indentUnit } = editor;
  const indent = editor.indentAt(startOf(call.parent));
  const start = editor.startWithComments(call.parent, true);
  const end = endOf(call.parent);
  const inner = editor.reindented(newline + editor.slice(start, end), "", indentUnit, call.node);
  editor.overwrite(start, end, `${indent}{${inner}${newline}${indent}}`);
}
