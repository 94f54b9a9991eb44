import { isObject, isPlainData } from "../../util/reflection";
import type { Mask } from "../../util/secrets";
import { FixtureCopier, type Field, type ReadMock } from "./fixture-copy";
import { Outline, Verbatim, type Limits } from "./inert-copy";
import { maskFor } from "./secrets";

/** Prints a copy, on one line if `isFlat`. */
export type Print = (copy: unknown, isFlat: boolean) => string;

const MOST_LINES = 20;
const MOST_CHARACTERS = 2000;
const MOST_FIELDS = 100;
const LONGEST_FLAT = 100;

const BRIEF: Limits = { depth: 1, width: 3, longestString: 30 };
const ONE_LINE: Limits = { depth: 2, width: 3, longestString: 30 };
const FULL: Limits = { depth: 6, width: 30, longestString: 200 };
/** Each field starts out brief, and gets the most detailed of these for which there is room. */
const FULLER: readonly Limits[] = [
  ONE_LINE,
  { depth: 2, width: 6, longestString: 60 },
  { depth: 4, width: 12, longestString: 100 },
  FULL,
];

/** A fixture in about twenty lines, with all its top-level fields. */
export class FixtureLayout {
  /** The values that `toString` has surely shown. */
  shown: Iterable<unknown> = [];
  readonly #mask: Mask;

  constructor(
    private readonly fixture: unknown,
    private readonly print: Print,
    private readonly readMock: ReadMock,
  ) {
    this.#mask = maskFor(fixture);
  }

  toString(): string {
    const copier = this.#copier(FULL);
    const whole = copier.copy(this.fixture, FULL.depth);
    const text = this.print(whole, false);
    if (fits(text, MOST_LINES)) this.shown = copier.outlined;
    if (whole instanceof Outline && whole.shape === "record") {
      const showsEveryField = whole.size === whole.entries.length;
      return showsEveryField && fits(text, MOST_LINES) ? text : this.#layOutRecord(whole.name);
    }
    if (fits(text, MOST_LINES)) return text;
    const versions = FULLER.map((limits) => this.#printValue(this.fixture, limits));
    return versions.findLast((each) => fits(each, MOST_LINES)) ?? this.#printValue(this.fixture, BRIEF);
  }

  #layOutRecord(name: string): string {
    const all = this.#copier(FULL).fieldsOf(this.fixture as object);
    const fields = all.slice(0, MOST_FIELDS);
    this.shown = fields.map(([, value]) => value);
    const texts = fields.map((field) => this.#printField(field, BRIEF));
    const mostLines = Math.max(MOST_LINES - 2, fields.length);
    // Plain data gets the room first, since it is more often the user's own than a library's.
    const isPlain = ([, [, value]]: [number, Field]): boolean => !isObject(value) || isPlainData(value);
    const numbered = [...fields.entries()];
    const plainFirst = [...numbered.filter(isPlain), ...numbered.filter((each) => !isPlain(each))];
    for (const limits of FULLER) {
      for (const [index, field] of plainFirst) {
        const fuller = this.#printField(field, limits);
        if (fits(texts.with(index, fuller).join("\n"), mostLines)) texts[index] = fuller;
      }
    }
    if (all.length > fields.length) texts.push(`  … ${all.length - fields.length} more`);
    return [name === "Object" ? "{" : `${name} {`, ...texts, "}"].join("\n");
  }

  #printField([key, value]: Field, limits: Limits): string {
    const label = this.print(this.#mask(key.slice(0, 1000)).slice(0, 100), true);
    return `${label}: ${this.#printValue(value, limits, this.fixture)},`.replace(/^/gm, "  ");
  }

  #printValue(value: unknown, limits: Limits, owner?: unknown): string {
    const copy = this.#copier(limits).within(owner).copy(value, limits.depth);
    const flat = this.print(copy, true);
    const longest = limits === ONE_LINE ? 2 * LONGEST_FLAT : LONGEST_FLAT;
    if (flat.length <= longest || copy instanceof Verbatim) return flat;
    if (limits === BRIEF || limits === ONE_LINE) return `${flat.slice(0, longest)}…`;
    return this.print(copy, false);
  }

  #copier(limits: Limits): FixtureCopier {
    return new FixtureCopier(limits, this.#mask, this.readMock);
  }
}

function fits(text: string, mostLines: number): boolean {
  return text.length <= MOST_CHARACTERS && text.split("\n").length <= mostLines;
}
