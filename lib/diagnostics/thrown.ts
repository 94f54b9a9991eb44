import path from "node:path";
import type { Printer } from "./printer";
import { isObject } from "./reflection";
import { splitStack } from "./stack";

export interface Description {
  readonly text: string;
  readonly frames: readonly string[];
}

type ErrorLike = Record<string, unknown>;

const MOST_PARTS: number = 100;

/**
 * Describes anything that can be thrown, with each cause and each part of an AggregateError or SuppressedError.
 * Jest itself prints some of those, depending on its version and reporter.
 */
export function describeThrown(thrown: unknown, printer: Printer, rootDir: string): Description {
  const ancestors: unknown[] = [];
  let budget = MOST_PARTS;

  const describe = (value: unknown): Description => {
    if (ancestors.includes(value)) return { text: "[Circular]", frames: [] };
    ancestors.push(value);
    try {
      // A thrown string is a message, so it is not shortened as a value is.
      if (typeof value === "string") return { text: `thrown: ${JSON.stringify(value)}`, frames: [] };
      if (!isErrorLike(value)) return { text: `thrown: ${printer.value(value)}`, frames: [] };
      const { text, frames } = ownDescription(value, printer);
      const parts = partsOf(value);
      const shown = parts.flatMap(([label, part]) =>
        budget-- > 0 ? [nested(label, describe(part), rootDir)] : [],
      );
      if (shown.length < parts.length) shown.push(`…and ${parts.length - shown.length} more`);
      return { text: [text, ...shown].join("\n\n"), frames };
    } catch {
      // Reading it ran a getter or a trap that threw.
      return { text: `thrown: ${printer.value(value)}`, frames: [] };
    } finally {
      ancestors.pop();
    }
  };
  return describe(thrown);
}

function isErrorLike(value: unknown): value is ErrorLike {
  return isObject(value) && typeof (value as ErrorLike).stack === "string";
}

function ownDescription(error: ErrorLike, printer: Printer): Description {
  const { text, frames } = splitStack(error.stack as string);
  // A message that was changed after the stack was read is missing from it.
  const message = typeof error.message === "string" ? splitStack(error.message).text : "";
  const lines = [text.includes(message) ? text : `${message}\n${text}`];
  if (error.code === "ERR_ASSERTION" && error.generatedMessage === false && error.operator !== "fail") {
    lines.push(`\nExpected: ${printer.value(error.expected)}\nReceived: ${printer.value(error.actual)}`);
  }
  return { text: lines.join("\n"), frames };
}

function partsOf(error: ErrorLike): [label: string, part: unknown][] {
  const errors: unknown[] = Array.isArray(error.errors) ? error.errors : [];
  const parts = errors.map((part, index): [string, unknown] => [
    `Error ${index + 1} of ${errors.length}`,
    part,
  ]);
  if ("suppressed" in error && "error" in error) {
    parts.push(["While disposing", error.error], ["Which suppressed", error.suppressed]);
  }
  if (error.cause !== undefined) parts.push(["Caused by", error.cause]);
  return parts;
}

function nested(label: string, { text, frames }: Description, rootDir: string): string {
  // "from", because Jest ends a message at the first line that starts with "at".
  const origin = frames
    .slice(0, 3)
    .map((frame) => frame.replace(/^\s+at /, "from ").replace(rootDir + path.sep, ""));
  return `${label}:\n${[text, ...origin].join("\n").replace(/^(?=.)/gm, "  ")}`;
}
