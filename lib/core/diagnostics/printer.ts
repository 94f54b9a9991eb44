import { isObject } from "../../util/reflection";
import { isSecretName, MASKED } from "../../util/secrets";
import { flatten, partsOf } from "../lifecycle/extended-fixture";
import type { Slot } from "../lifecycle/steps/test-attempt";
import type { ReadMock } from "./fixture-copy";
import { FixtureLayout, type Print } from "./fixture-layout";
import { inertCopy, Outline, Verbatim } from "./inert-copy";

const LONGEST_THROWN = 2000;
const MOST_NAMED_FIXTURES = 10;
const LONGEST_VALUE = 500;

const oneLine = (text: string): string => text.replace(/\r/g, "\\r").replace(/\n/g, "\\n");

/** What is used of pretty-format, which the test framework brings. */
export type Format = (
  value: unknown,
  options: { plugins?: object[]; min?: boolean; maxDepth?: number; maxWidth?: number },
) => string;

interface Layout {
  readonly indent: string;
  readonly min: boolean;
}

type PrintItem = (item: unknown, config: Layout, indentation: string, depth: number, refs: unknown) => string;

const inertPlugin = {
  test: (value: unknown): boolean =>
    value instanceof Verbatim || value instanceof Outline || typeof value === "string",
  serialize(
    value: Verbatim | Outline | string,
    config: Layout,
    indentation: string,
    depth: number,
    refs: unknown,
    printer: PrintItem,
  ): string {
    // Escaped, or Jest could take one of a string's lines for a stack frame.
    if (typeof value === "string") return JSON.stringify(value);
    if (value instanceof Verbatim) return oneLine(value.text);
    const inner = indentation + config.indent;
    const print = (item: unknown): string => printer(item, config, inner, depth + 1, refs);
    const joint = value.shape === "map" ? " => " : ": ";
    const items = value.entries.map(
      (entry) => ("key" in entry ? print(entry.key) + joint : "") + print(entry.value),
    );
    if (value.size > items.length) items.push(`… ${value.size - items.length} more`);
    const name = value.name === "Object" || value.name === "Array" ? "" : `${value.name} `;
    const [open, close] = value.shape === "list" ? "[]" : "{}";
    const flat = items.join(", ");
    const fits = config.min || (indentation.length + flat.length <= 72 && !flat.includes("\n"));
    const body = fits ? flat : `\n${items.map((item) => `${inner}${item},\n`).join("")}${indentation}`;
    return `${name}${open}${body}${close}`;
  },
};

function cut(text: string, longest: number): string {
  return text.length > longest ? `${text.slice(0, longest)}…` : text;
}

/** Prints values in bounded space, with the project's own pretty-format. */
export class Printer {
  constructor(
    private readonly prettyFormat: Format,
    private readonly readMock: ReadMock,
  ) {}

  /** The fixture, if one was made, and then each named fixture that is not in view yet, the last to be given first. */
  fixtures(slot: Slot, named: ReadonlyMap<string, unknown> = new Map()): string {
    const shown = new Set<unknown>([undefined]);
    const blocks = slot.made ? [`Fixture: ${this.fixture(slot.value, shown)}`] : [];
    for (const [name, value] of [...named].reverse()) {
      if (shown.has(value) || blocks.length > MOST_NAMED_FIXTURES) continue;
      blocks.push(
        `Fixture ${JSON.stringify(name)}: ${isSecretName(name) && typeof value === "string" ? MASKED : this.fixture(value, shown)}`,
      );
    }
    return blocks.join("\n");
  }

  /** It adds to `shown` the values that it has printed. */
  fixture(fixture: unknown, shown: Set<unknown> = new Set()): string {
    try {
      const print: Print = (copy, min) => this.prettyFormat(copy, { plugins: [inertPlugin], min });
      const layout = new FixtureLayout(flatten(fixture), print, this.readMock);
      const text = layout.toString();
      for (const value of [fixture, ...(isObject(fixture) ? partsOf(fixture) : []), ...layout.shown])
        shown.add(value);
      return text;
    } catch {
      // Some exotic objects, such as a module that is still loading, cannot be read. The failure itself matters more.
      return "[unreadable]";
    }
  }

  /** Prints the result of `inertCopy` on one line. */
  copy(copy: unknown): string {
    return cut(this.prettyFormat(copy, { plugins: [inertPlugin], min: true }), LONGEST_VALUE);
  }

  /** Prints something that was thrown as Jest would: uncut, and deeper, unless that is very long. */
  whole(value: unknown): string {
    const deep = this.prettyFormat(value, { maxDepth: 6, maxWidth: 100 });
    return deep.length <= LONGEST_THROWN && !deep.includes("…")
      ? deep
      : this.prettyFormat(value, { maxDepth: 3 });
  }

  value(value: unknown): string {
    return this.copy(inertCopy(value));
  }
}
