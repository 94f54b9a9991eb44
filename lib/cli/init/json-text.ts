import { parseExpression } from "@babel/parser";
import type { ArrayExpression, Node, ObjectExpression, ObjectProperty } from "@babel/types";
import MagicString from "magic-string";
import { lineEndOf } from "./plan";

/** JSON, with or without comments, that can be added to without moving anything. */
export class JsonText {
  readonly root: Node;
  readonly #edited: MagicString;

  constructor(private readonly text: string) {
    this.root = parseExpression(text, { attachComment: false, errorRecovery: true });
    this.#edited = new MagicString(text);
  }

  /** The value at a path of keys. Of two equal keys, the later counts. */
  at(node: Node | undefined, ...keys: string[]): Node | undefined {
    return keys.reduce((parent, name) => {
      const properties = parent?.type === "ObjectExpression" ? (parent.properties as ObjectProperty[]) : [];
      return properties.findLast(({ key }) => key.type === "StringLiteral" && key.value === name)?.value;
    }, node);
  }

  stringAt(node: Node | undefined, ...keys: string[]): string | undefined {
    const value = this.at(node, ...keys);
    return value?.type === "StringLiteral" ? value.value : undefined;
  }

  /** What `JSON.parse` would make of it. */
  valueOf(node: Node | null | undefined): unknown {
    if (node?.type === "ArrayExpression") return node.elements.map((each) => this.valueOf(each));
    if (node?.type !== "ObjectExpression")
      return node ? JSON.parse(this.text.slice(node.start!, node.end!)) : undefined;
    return Object.fromEntries(
      (node.properties as ObjectProperty[]).map(({ key, value }) => [
        this.valueOf(key) as string,
        this.valueOf(value),
      ]),
    );
  }

  replace(node: Node, value: unknown): void {
    this.#edited.update(node.start!, node.end!, JSON.stringify(value));
  }

  /** New members go first, so that no line of the user's needs a comma. */
  prepend(parent: ObjectExpression | ArrayExpression, members: readonly string[]): void {
    if (members.length === 0) return;
    const inside = parent.start! + 1;
    const [first] = parent.type === "ObjectExpression" ? parent.properties : parent.elements;
    const comma = first ? "," : "";
    const rest = /^[ \t]*(\/\/.*)?(?=\r?\n)/.exec(this.text.slice(inside, parent.end!));
    if (!rest) {
      const [gap = ""] = /^ */.exec(this.text.slice(inside)) ?? [];
      this.#edited.appendLeft(inside, gap + members.join(", ") + (first && !gap ? ", " : comma));
      return;
    }
    const indent = first
      ? this.#indentAt(first.start!)
      : this.#indentAt(inside) + this.#edited.getIndentString();
    const lines = members.map((member) => lineEndOf(this.text) + indent + member);
    this.#edited.appendLeft(inside + rest[0].length, lines.join(",") + comma);
  }

  /** `value` is that of the member which the new ones follow. */
  insertAfter(value: Node, members: readonly string[]): void {
    const isOnOneLine = !this.text.slice(value.end!, this.root.end!).includes("\n");
    const gap = isOnOneLine ? " " : lineEndOf(this.text) + this.#indentAt(value.start!);
    this.#edited.appendRight(value.end!, members.map((member) => `,${gap}${member}`).join(""));
  }

  toString(): string {
    return this.#edited.toString();
  }

  #indentAt(position: number): string {
    return /^[ \t]*/.exec(this.text.slice(this.text.lastIndexOf("\n", position - 1) + 1))?.[0] ?? "";
  }
}
