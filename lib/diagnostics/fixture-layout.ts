import { FixtureCopier, type Field } from "./fixture-copy";
import { Outline, Verbatim, type Limits } from "./inert-copy";
import { isObject, isPlainData } from "../util/reflection";
import { maskFor } from "./secrets";

/** Prints a copy, on one line if `isFlat`. */
export type Print = (copy: unknown, isFlat: boolean) => string;

const MOST_LINES: number = 20;
const MOST_CHARACTERS: number = 2000;
const MOST_FIELDS: number = 100;
const LONGEST_FLAT: number = 100;

// From the least detail to the most. The first two keep a field to one line, and the others share what room is left.
const LEVELS: readonly Limits[] = [
  { depth: 1, width: 3, longestString: 30 },
  { depth: 2, width: 3, longestString: 30 },
  { depth: 2, width: 6, longestString: 60 },
  { depth: 4, width: 12, longestString: 100 },
  { depth: 6, width: 30, longestString: 200 },
];

/** A fixture in about twenty lines, with all its top-level fields. */
export function layOutFixture(fixture: unknown, print: Print): string {
  const mask = maskFor(fixture);
  const [brief, full] = [LEVELS[0], LEVELS.at(-1)] as [Limits, Limits];
  const whole = new FixtureCopier(full, mask).copy(fixture, full.depth);
  const text = print(whole, false);
  if (
    fits([text], 0) &&
    !(whole instanceof Outline && whole.size > whole.entries.length && whole.shape === "record")
  )
    return text;

  const isRecord = whole instanceof Outline && whole.shape === "record";
  const fields: Field[] = isRecord
    ? new FixtureCopier(full, mask).fieldsOf(fixture as object)
    : [["", fixture]];
  const shown = fields.slice(0, MOST_FIELDS);
  const render = ([key, value]: Field, limits: Limits): string => {
    const copy = new FixtureCopier(limits, mask)
      .within(isRecord ? fixture : undefined)
      .copy(value, limits.depth);
    const flat = print(copy, true);
    const longest = limits === LEVELS[1] ? 2 * LONGEST_FLAT : LONGEST_FLAT;
    const isShort = flat.length <= longest || copy instanceof Verbatim;
    const body = isShort
      ? flat
      : limits.width === brief.width
        ? `${flat.slice(0, longest)}…`
        : print(copy, false);
    return isRecord
      ? `${print(mask(key.slice(0, 1000)).slice(0, 100), true)}: ${body},`.replace(/^/gm, "  ")
      : body;
  };
  const texts = shown.map((field) => render(field, brief));
  // The user's own data is more often plain than a library's objects are.
  const isPlain = ([, value]: Field): number => Number(!isObject(value) || isPlainData(value));
  const order = [...shown.entries()].sort(([, a], [, b]) => isPlain(b) - isPlain(a));
  const floor = Math.max(0, shown.length + 2 - MOST_LINES);
  for (const limits of LEVELS.slice(1)) {
    for (const [index, field] of order) {
      const fuller = render(field, limits);
      if (fits(texts.with(index, fuller), floor - (isRecord ? 2 : 0))) texts[index] = fuller;
    }
  }
  if (!isRecord) return texts.join("");
  const more = fields.length > shown.length ? [`  … ${fields.length - shown.length} more`] : [];
  return [`${whole.name === "Object" ? "" : `${whole.name} `}{`, ...texts, ...more, "}"].join("\n");
}

function fits(texts: readonly string[], extraLines: number): boolean {
  const joined = texts.join("\n");
  return joined.length <= MOST_CHARACTERS && joined.split("\n").length <= MOST_LINES + extraLines;
}
