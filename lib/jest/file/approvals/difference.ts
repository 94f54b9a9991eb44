import type { diff as Diff } from "jest-matcher-utils";
import type { Mask } from "../../../util/secrets";
import { textOf, type Content } from "./content";

// A diff's time grows with the square of what differs.
const MOST_LINES_COMPARED = 1000;
const MOST_LINES_SHOWN = 100;
const WIDEST_LINE = 200;
const CONTEXT = 5;

export interface Difference {
  readonly text: string;
  /** The text shows all that differs. */
  readonly isWhole: boolean;
}

/** How `received` differs from what a file holds, in bounded time and space. */
export function differenceOf(
  approved: Content,
  received: Content,
  diff: typeof Diff,
  label: string,
  mask: Mask,
): Difference {
  const approvedText = textOf(approved);
  if (typeof received === "string" && approvedText !== undefined) {
    const [ours, theirs] = [approvedText, received].map((text) => mask(text).replaceAll("\r", "␍"));
    if (ours === theirs) return { text: "They differ only in what is masked.", isWhole: false };
    return textDifference(ours as string, theirs as string, diff, label);
  }
  const ours = Buffer.from(approved);
  const theirs = Buffer.from(received);
  const cause =
    typeof received === "string" ? "The value is text, but the file is not UTF-8. Save it as that.\n" : "";
  const text = `${cause}${label}: ${ours.length} bytes. Received: ${theirs.length} bytes. They first differ at offset ${firstDifference(ours, theirs)}.`;
  return { text, isWhole: false };
}

function firstDifference(a: ArrayLike<unknown>, b: ArrayLike<unknown>): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return at;
}

function textDifference(approved: string, received: string, diff: typeof Diff, label: string): Difference {
  if (approved === `${received}\n` || received === `${approved}\n`) {
    const which =
      approved.length > received.length ? "the file has. An editor may have added it" : "the file lacks";
    return { text: `They differ only in the line break at the very end, which ${which}.`, isWhole: true };
  }
  const [ours, theirs] = [approved, received].map((text) => text.split("\n")) as [string[], string[]];
  const first = firstDifference(ours, theirs);
  const start = Math.max(0, first - CONTEXT);
  const column = firstDifference(ours[first] ?? "", theirs[first] ?? "");
  const isWide = Math.max(ours[first]?.length ?? 0, theirs[first]?.length ?? 0) > WIDEST_LINE;
  const excerpt = (lines: readonly string[]): string =>
    lines
      .slice(start, start + MOST_LINES_COMPARED)
      .map((line, at) => shorten(line, isWide && start + at === first ? column - WIDEST_LINE / 4 : 0))
      .join("\n");
  const lines = (
    diff(excerpt(ours), excerpt(theirs), { aAnnotation: label, bAnnotation: "Received", expand: false }) ?? ""
  ).split("\n");
  const isCut =
    lines.length > MOST_LINES_SHOWN || Math.max(ours.length, theirs.length) > start + MOST_LINES_COMPARED;
  const text = [
    ...lines.slice(0, MOST_LINES_SHOWN),
    ...(isCut
      ? [`…a diff is cut at ${MOST_LINES_SHOWN} lines, and covers ${MOST_LINES_COMPARED} of each side.`]
      : []),
    ...(start > 0 || isWide
      ? [
          `The first difference is on line ${first + 1}, at column ${column + 1}. This excerpt starts at line ${start + 1}.`,
        ]
      : []),
  ].join("\n");
  return { text, isWhole: !isCut && [...ours, ...theirs].every(({ length }) => length <= WIDEST_LINE) };
}

function shorten(line: string, from: number): string {
  const start = Math.max(0, from);
  return `${start > 0 ? "…" : ""}${line.slice(start, start + WIDEST_LINE)}${line.length > start + WIDEST_LINE ? "…" : ""}`;
}
