import path from "node:path";
import { types } from "node:util";
import { className, isObject, isPlainData, ownValue } from "../../util/reflection";
import { variableMask } from "../../util/secrets";
import { isInstalledFrame, splitStack } from "../../util/stack";
import type { Failure } from "../lifecycle/steps/plan";
import { subjectOf, type StepKind } from "../model/context";
import type { Printer } from "./printer";

const TEAR_DOWNS: readonly StepKind[] = ["after", "defer", "jestAfterEach", "fastCheckAfter"];

/** Where a failure came from, unless that is the test's own body. */
function phaseOf({ step, chain = [], uncaught }: Failure): string | undefined {
  if (uncaught) return step.kind === "test" ? undefined : `Uncaught in code that ${subjectOf(step)} started`;
  const [culprit = step, ...askers] = [step, ...chain].reverse();
  if (culprit.kind === "test") return undefined;
  const phase =
    culprit.kind === "around" || culprit.kind === "fastCheckPlugins"
      ? "Failed"
      : TEAR_DOWNS.includes(culprit.kind)
        ? "Tear-down failed"
        : "Set-up failed";
  return [
    `${phase} in ${subjectOf(culprit)}`,
    ...askers.map((asker) => `  asked for by ${subjectOf(asker)}`),
  ].join("\n");
}

/** Turns failures into errors for Jest to print. The thrown ones are left alone: other tests may share them. */
export class Presenter {
  constructor(
    private readonly printer: Printer,
    private readonly rootDir: string,
  ) {}

  present(given: readonly Failure[]): Error[] {
    const failures = withUncaughtFirst(given);
    const mask = failures.length > 0 ? variableMask() : String;
    return failures.map((failure, index) => {
      const { error, heading, note, fixture } = failure;
      const step = failure.chain?.at(-1) ?? failure.step;
      const { text, frames } = describeThrown(error, this.printer, this.rootDir);
      const above = [heading, phaseOf(failure)].filter(Boolean).join("\n");
      const previous = failures[index - 1];
      const isRepeat = previous?.fixture === fixture && previous?.heading === heading;
      // Jest takes everything from the first frame on for the stack, and a message may quote one.
      const [own = "", ...quoted] = text.replace(/^Error: /, "").split(/\n(?=\s+at .*:\d+:\d+)/);
      const message = [mask(above), own, note, !isRepeat && fixture, quoted.join("\n")];
      // Without a line of the user's own, Jest would show no code frame.
      const hasOwnLine = frames.some((frame) => !isInstalledFrame(frame));
      const stack = hasOwnLine ? frames : [...frames, ...splitStack(step.site.stack ?? "").frames];
      return withDetails(error, message.filter(Boolean).join("\n\n"), stack);
    });
  }

  /** Anything that was thrown, as text with its stack. */
  describe(error: unknown): string {
    const { text, frames } = describeThrown(error, this.printer, this.rootDir);
    return [text, ...frames].join("\n");
  }
}

/** Within each case, since its failures stay together. */
function withUncaughtFirst(failures: readonly Failure[]): readonly Failure[] {
  const isCause = ({ uncaught }: Failure): boolean => uncaught === "before the tear-down";
  if (!failures.some(isCause)) return failures;
  return [...new Set(failures.map(({ heading }) => heading))].flatMap((heading) => {
    const ofCase = failures.filter((failure) => failure.heading === heading);
    return [...ofCase.filter(isCause), ...ofCase.filter((failure) => !isCause(failure))];
  });
}

function withDetails(original: unknown, message: string, frames: readonly string[]): Error {
  const error = new Error(message);
  error.stack = [`Error: ${message}`, ...frames].join("\n");
  try {
    // Editors and reporters build their own diffs from this.
    const matcherResult = isObject(original) ? ownValue(original, "matcherResult") : undefined;
    return matcherResult === undefined ? error : Object.assign(error, { matcherResult });
  } catch {
    return error;
  }
}

export interface Description {
  readonly text: string;
  readonly frames: readonly string[];
}

type ErrorLike = Record<string, unknown>;

const MOST_PARTS = 100;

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
      if (!isErrorLike(value)) return { text: `thrown: ${printer.whole(value)}`, frames: [] };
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
  const { text, frames } = describe(thrown);
  return { text: isAssertion(thrown) ? text : variableMask()(text), frames };
}

/** What the user's own assertion prints, they have asked to see. */
function isAssertion(thrown: unknown): boolean {
  if (!isObject(thrown) || types.isProxy(thrown)) return false;
  return Object.hasOwn(thrown, "matcherResult") || className(thrown).endsWith("AssertionError");
}

function isErrorLike(value: unknown): value is ErrorLike {
  return (
    isObject(value) &&
    (typeof (value as ErrorLike).stack === "string" || Boolean((value as ErrorLike).message))
  );
}

function ownDescription(error: ErrorLike, printer: Printer): Description {
  if (typeof error.stack !== "string" || error.stack === "")
    return { text: stackless(error, printer), frames: [] };
  const { text, frames } = splitStack(error.stack);
  // A message that was changed after the stack was read is missing from it.
  const message = typeof error.message === "string" ? splitStack(error.message).text : "";
  const lines = [text.includes(message) ? text : `${message}\n${text}`];
  if (error.code === "ERR_ASSERTION" && error.generatedMessage === false && error.operator !== "fail") {
    lines.push(`\nExpected: ${printer.value(error.expected)}\nReceived: ${printer.value(error.actual)}`);
  }
  return { text: lines.join("\n"), frames };
}

/** An error whose stack was removed, an ErrorEvent, or an object such as `{ message, status }`. */
function stackless(error: ErrorLike, printer: Printer): string {
  const message = typeof error.message === "string" ? error.message : printer.whole(error.message);
  if (isPlainData(error)) return `${message}\n\nthrown: ${printer.whole(error)}`;
  return `${typeof error.name === "string" ? error.name : className(error)}: ${message}`;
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
  // An ErrorEvent holds the error that it reports.
  else if (typeof error.type === "string" && isErrorLike(error.error)) parts.push(["Caused by", error.error]);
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
