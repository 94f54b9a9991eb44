import type { Failure } from "../lifecycle/steps/plan";
import type { StepKind } from "../model/context";
import { subjectOf } from "../model/step";
import { variableMask } from "../util/variable-mask";
import type { Printer } from "./printer";
import { isObject, ownValue } from "../util/reflection";
import { isInstalledFrame, splitStack } from "./stack";
import { describeThrown } from "./thrown";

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
      const message = [
        mask(above),
        own,
        note,
        fixture && !isRepeat && `Fixture: ${fixture}`,
        quoted.join("\n"),
      ];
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
