import type { Failure } from "../lifecycle/plan";
import { labelOf, type StepKind } from "../model/context";
import type { Printer } from "./printer";
import { isObject, ownValue } from "./reflection";
import { hasOwnFrames, splitStack } from "./stack";
import { describeThrown } from "./thrown";

const PHASES: Record<StepKind, string | undefined> = {
  fixture: "Set-up failed in fixture()",
  deriveFixture: "Set-up failed in deriveFixture()",
  before: "Set-up failed in before()",
  updateFixture: "Set-up failed in updateFixture()",
  shared: "Set-up failed in shared()",
  around: "Failed in around()",
  test: undefined,
  after: "Tear-down failed in after()",
  defer: "Tear-down failed in a t.defer() or t.use()",
};

/** Turns failures into errors for Jest to print. The thrown ones are left alone: other tests may share them. */
export class Presenter {
  constructor(
    private readonly printer: Printer,
    private readonly rootDir: string,
  ) {}

  present(failures: readonly Failure[]): Error[] {
    return failures.map(({ error, step, heading, note, fixture }, index) => {
      const { text, frames } = describeThrown(error, this.printer, this.rootDir);
      const phase = PHASES[step.kind];
      const above = [heading, phase && `${phase} of ${labelOf(step.context)}`].filter(Boolean).join("\n");
      const previous = failures[index - 1];
      const isRepeat = previous?.fixture === fixture && previous?.heading === heading;
      const message = [
        above,
        text.replace(/^Error: /, ""),
        note,
        fixture && !isRepeat && `Fixture: ${fixture}`,
      ];
      // Without a line of the user's own, Jest would show no code frame.
      const hasOwnLine = frames.some((frame) => !/[/\\]node_modules[/\\]/.test(frame));
      const stack = hasOwnLine ? frames : [...frames, ...splitStack(step.site.stack ?? "").frames];
      return withDetails(error, message.filter(Boolean).join("\n\n"), stack);
    });
  }

  /** For errors that Jest added by itself, such as that of `expect.assertions`. */
  withoutOwnFrames(error: unknown): unknown {
    if (!isObject(error) || !hasOwnFrames(stackOf(error))) return error;
    const { text, frames } = describeThrown(error, this.printer, this.rootDir);
    return withDetails(error, text.replace(/^Error: /, ""), frames);
  }
}

function stackOf(error: object): string {
  try {
    return String((error as Error).stack);
  } catch {
    return "";
  }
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
