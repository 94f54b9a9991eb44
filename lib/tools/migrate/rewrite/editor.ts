import { traverseFast, type BlockStatement, type Function as FunctionNode, type Node } from "@babel/types";
import MagicString from "magic-string";
import { lineEndOf } from "../../../util/text";
import { endOf, startOf } from "../syntax/nodes";

// Such a comment belongs to all that follows it, and what is put above it would fall outside.
export const OPENS_REGION = /^\/[/*].*(#region|[-:](start|begin)\b|(eslint|tslint)[-:]disable(?!-))/;

/** Edits a source text in its own style. */
export class Editor extends MagicString {
  readonly newline: string;
  readonly semicolon: string;
  readonly quote: string;
  readonly indentUnit: string;
  #taken: Set<string> | undefined;
  readonly #suffixes: Map<string, number> = new Map();
  readonly #removed: [start: number, end: number][] = [];
  readonly #names: Map<string, string> = new Map();

  constructor(source: string) {
    super(source);
    const count = (pattern: RegExp): number => source.match(pattern)?.length ?? 0;
    this.newline = lineEndOf(source);
    this.semicolon = count(/\);/g) >= count(/\}\)\s*$/gm) ? ";" : "";
    this.quote = /(?:from |require\(|describe\()(["'])/.exec(source)?.[1] ?? '"';
    this.indentUnit = /\{\r?\n(\t| {2,4})(?=[^\s*])/.exec(source)?.[1] ?? "  ";
  }

  /** MagicString would walk to `start` from the top of the file, each time. */
  override slice(start: number, end: number): string {
    const chunks = this as unknown as { firstChunk: unknown; byStart?: Record<number, unknown> };
    const { firstChunk } = chunks;
    this.appendRight(start, "");
    chunks.firstChunk = chunks.byStart?.[start] ?? firstChunk;
    try {
      return super.slice(start, end);
    } finally {
      chunks.firstChunk = firstChunk;
    }
  }

  /** The white space that starts the line at `position`. */
  indentAt(position: number): string {
    return /^[ \t]*/.exec(this.original.slice(this.#lineStart(position), position))?.[0] ?? "";
  }

  lineUpTo(position: number): string {
    return this.original.slice(this.#lineStart(position), position);
  }

  quoted(text: string): string {
    return this.quote + text + this.quote;
  }

  /** The first of `candidates` that the file does not use as a name. Each call gives the same. */
  freeName(...candidates: [string, ...string[]]): string {
    const name =
      this.#names.get(candidates[0]) ??
      this.newName(candidates.find((each) => !this.#takenNames().has(each)) ?? candidates[0]);
    this.#names.set(candidates[0], name);
    return name;
  }

  /** A name like `wanted` that the file does not use, and that no other call has given. */
  newName(wanted: string): string {
    const taken = this.#takenNames();
    let name = wanted;
    let suffix = this.#suffixes.get(wanted) ?? 2;
    while (taken.has(name)) name = wanted + suffix++;
    this.#suffixes.set(wanted, suffix);
    taken.add(name);
    return name;
  }

  /** Adds statements at the top of a function's body. */
  prependStatements({ body: [first], start }: BlockStatement, statements: readonly string[]): void {
    const afterBrace = (start as number) + 1;
    const at = first ? startOf(first) : afterBrace;
    if (!this.original.slice(afterBrace, at).includes("\n")) {
      this.appendLeft(afterBrace, statements.map((each) => ` ${each};`).join(""));
      return;
    }
    const end = /[([`]/.test(this.original[at] ?? "") && this.original[at - 1] !== ";" ? ";" : this.semicolon;
    const comment = /^[ \t]*\/\/[^\r\n]*/.exec(this.original.slice(afterBrace, at))?.[0] ?? "";
    this.appendLeft(
      afterBrace + comment.length,
      statements.map((each) => this.newline + this.indentAt(at) + each + end).join(""),
    );
  }

  /** Adds a statement on a line of its own after `node`. */
  appendStatement(node: Node, statement: string): void {
    const end = endOf(node) - this.#guardLength(node);
    this.appendLeft(end, this.newline + this.indentAt(startOf(node)) + statement + this.semicolon);
  }

  prependParameters(fn: FunctionNode, parameters: string): void {
    const [first] = fn.params;
    const searchFrom = fn.typeParameters ? endOf(fn.typeParameters) : startOf(fn);
    const parenthesis = this.original.indexOf("(", searchFrom);
    if (!first) {
      this.appendLeft(parenthesis + 1, parameters);
    } else if (parenthesis >= 0 && parenthesis < startOf(first)) {
      this.appendLeft(startOf(first), `${parameters}, `);
    } else {
      this.appendLeft(startOf(first), `(${parameters}, `).appendLeft(endOf(first), ")");
    }
  }

  /** Removes a statement, with its line if nothing else is on it. Comments stay. */
  removeStatement(node: Node): void {
    const source = this.original;
    const lineStart = this.#lineStart(startOf(node));
    const end = endOf(node) - this.#guardLength(node);
    const rest = /^[ \t]*(\r?\n)?/.exec(source.slice(end, end + 200)) as RegExpExecArray;
    const isAlone = rest[1] !== undefined && source.slice(lineStart, startOf(node)).trim() === "";
    if (isAlone) {
      this.#removed.push([lineStart, end + rest[0].length]);
      this.remove(lineStart, end + rest[0].length);
    } else {
      this.remove(startOf(node), end + (rest[1] ? 0 : rest[0].length));
    }
  }

  /** Where the comments directly above a statement start, or else its own line. */
  startWithComments(node: Node, takesBlockComments = false): number {
    const source = this.original;
    let start = this.#lineStart(startOf(node));
    if (source.slice(start, startOf(node)).trim() !== "") return startOf(node);
    while (start > 1) {
      const above = source.slice(this.#lineStart(start - 1), start).trim();
      const opening = takesBlockComments && above.endsWith("*/") ? source.lastIndexOf("/*", start - 1) : -1;
      if (OPENS_REGION.test(above)) break;
      // The first comment of a file may be its docblock.
      if (above.startsWith("//")) start = this.#lineStart(start - 1);
      else if (opening > 1 && this.lineUpTo(opening).trim() === "") start = this.#lineStart(opening);
      else break;
    }
    return start;
  }

  /** Removes a statement with the comments above and beside it, and returns that text as edited so far. */
  cutEdited(node: Node): string {
    const end = endOf(node) - this.#guardLength(node);
    const beside = /^[ \t]*\/\/[^\r\n]*/.exec(this.original.slice(end, end + 500))?.[0] ?? "";
    const range = { start: this.startWithComments(node, true), end: end + beside.length };
    const text = this.slice(range.start, range.end);
    this.removeStatement(range as Node);
    return text.trimStart();
  }

  /** Removes a statement with the comments above it, and returns those. */
  cutComments(node: Node): string {
    const start = this.startWithComments(node, true);
    this.removeStatement({ start, end: endOf(node) } as Node);
    return this.original.slice(start, startOf(node)).trim();
  }

  /** Gives the later lines of `text` another indentation, except inside the strings and templates of `origin`. */
  reindented(text: string, from: string, to: string, origin: Node): string {
    const literals: string[] = [];
    traverseFast(origin, (node) => {
      if (/^(TemplateElement|StringLiteral)$/.test(node.type) && node.loc?.start.line !== node.loc?.end.line)
        literals.push(
          this.original.slice(startOf(node) - Number(node.type === "TemplateElement"), endOf(node)),
        );
    });
    const isFixed = new Uint8Array(text.length);
    for (const literal of literals) {
      for (let at = text.indexOf(literal); at >= 0; at = text.indexOf(literal, at + 1))
        isFixed.fill(1, at, at + literal.length);
    }
    return text.replace(new RegExp(`\\n${from}(?=[^\\r\\n])`, "g"), (found, at: number) =>
      isFixed[at] ? found : `\n${to}`,
    );
  }

  /** Removes a statement and its line comments, and returns their text with `indent` in place of their own. */
  cutStatement(node: Node, indent: string, replacement?: string): string {
    const range = { start: this.startWithComments(node), end: endOf(node) };
    const own = this.indentAt(startOf(node));
    if (replacement === undefined) this.removeStatement(range as Node);
    else this.overwrite(range.start, range.end, own + replacement);
    return this.original.slice(range.start, range.end).replace(new RegExp(`^(?:${own})?(?=.)`, "gm"), indent);
  }

  /** Removes items from a list separated by commas. At least one must stay. */
  removeItems(items: readonly Node[], isRemoved: (item: Node) => boolean): void {
    const lastKept = items.findLastIndex((item) => !isRemoved(item));
    for (const [index, item] of items.entries()) {
      if (index < lastKept && isRemoved(item)) this.remove(startOf(item), startOf(items[index + 1] as Node));
      else if (index > lastKept) this.remove(endOf(items[index - 1] as Node), endOf(item));
    }
  }

  /** Removes the blank lines that removed lines leave doubled, or at the edge of a block. */
  closeGaps(): void {
    const runs: [number, number][] = [];
    const source = this.original;
    for (const [start, end] of this.#removed.splice(0).sort((a, b) => a[0] - b[0])) {
      const previous = runs.at(-1);
      if (previous && source.slice(previous[1], start).trim() === "")
        previous[1] = Math.max(previous[1], end);
      else runs.push([start, end]);
    }
    for (const [start, end] of runs) {
      const before = source.slice(Math.max(0, start - 200), start);
      const after = source.slice(end, end + 200);
      const blankBefore = /(?<=\n)[ \t]*\r?\n$/.exec(before)?.[0].length ?? 0;
      const blankAfter = /^[ \t]*\r?\n/.exec(after)?.[0].length ?? 0;
      if (/^\s*\}/.test(after)) this.remove(start - blankBefore, end);
      else this.remove(start, end + (blankBefore > 0 || /\{\s*$/.test(before) ? blankAfter : 0));
    }
  }

  /** Without semicolons, the one that guards the next line is parsed as the end of this statement. */
  #guardLength(node: Node): number {
    return (
      /\s*\n\s*;$/.exec(this.original.slice(Math.max(startOf(node), endOf(node) - 200), endOf(node)))?.[0]
        .length ?? 0
    );
  }

  #takenNames(): Set<string> {
    if (this.#taken) return this.#taken;
    // A string is dropped only if it cannot be a template's code that is mistaken for one.
    const code = this.original.replace(/\/\/.*|(["'])(?:\\.|(?!\1).)*\1/g, (text) =>
      /[{}]/.test(text) ? text : "",
    );
    return (this.#taken = new Set(code.replace(/(?<!\.)\.[\w$]+/g, "").match(/[\w$]+/g)));
  }

  #lineStart(position: number): number {
    const first = this.original.startsWith("\uFEFF") ? 1 : 0;
    return position <= first ? first : Math.max(first, this.original.lastIndexOf("\n", position - 1) + 1);
  }
}
