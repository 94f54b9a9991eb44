import type { Kind } from "../../../host/node/async-resources";
import { stackWithoutFrames } from "../../../util/errors";
import { isInstalledFrame, isOwnFrame, splitStack } from "../../../util/stack";
import type { CallStack } from "./call-stack";

const MOST_SHOWN = 10;
const NODES_OWN = /[( ]node:|\((<anonymous>|native|index \d+)\)$|node_modules[/\\]jest-mock[/\\]/;
const JESTS_OWN =
  /node_modules[/\\](@jest|@sinonjs|jest-(circus|runner|runtime|worker|snapshot|environment-node|util))[/\\]/;
// A compiler or a reporter may start what it likes while a file runs.
const FOR_JEST = /node_modules[/\\]@jest[/\\]transform[/\\]|at (async )?ReporterDispatcher\./;
// Jest closes its window, and these timers with it, after the file.
const WINDOW_TIMER = /jsdom[/\\]browser[/\\]Window\.js/;

export interface Opener {
  /** Such as `by the test "a b"`. */
  describe(): string;
  /** Where that test or step was declared. */
  readonly site: Error | undefined;
}

export interface Opened {
  readonly kind: Kind;
  readonly opener: Opener;
  readonly stack: CallStack;
  /** Where the timer or request was started whose callback opened this. */
  readonly causeStack: CallStack | undefined;
}

/** The frames that are not Node's. What Node opens in a callback of its own has only those of its cause. */
function framesOf({ stack, causeStack }: Opened): string[] {
  const [own = [], ofCause = []] = [stack, causeStack].map((each) =>
    each?.lines.filter((frame) => !NODES_OWN.test(frame)),
  );
  return own.length > 0 ? own : ofCause;
}

/** Whether the tests or their libraries opened it, and not Jest or this package. */
export function isTests(opened: Opened, hasWindow: boolean): boolean {
  const frames = framesOf(opened);
  // Node does some work of its own in the background.
  if (frames.length === 0) return opened.kind !== "background task";
  const [nearest = ""] = frames;
  if (isOwnFrame(nearest) || JESTS_OWN.test(nearest) || (hasWindow && WINDOW_TIMER.test(nearest)))
    return false;
  return !frames.some((frame) => FOR_JEST.test(frame));
}

export function reportOn(open: readonly Opened[]): Error[] {
  const groups = new Map<string, { kind: string; by: string; frames: string[]; count: number }>();
  const described = open.map((opened) => {
    const { kind, opener } = opened;
    const own = splitStack(framesOf(opened).join("\n")).frames;
    const declared = splitStack(opener.site?.stack ?? "").frames;
    const frames = own.some((frame) => !isInstalledFrame(frame)) ? own : [...own, ...declared];
    return { kind, by: opener.describe(), frames, line: frames.find((frame) => !isInstalledFrame(frame)) };
  });
  // A child's pipes and a thread's ports close with it.
  const owners = new Set(
    described
      .filter(({ kind }) => kind === "child process" || kind === "worker thread")
      .map(({ line }) => line),
  );
  for (const { kind, by, frames, line } of described) {
    if ((kind === "socket" || kind === "message port") && owners.has(line)) continue;
    const group = groups.get(kind + line) ?? { kind, by, frames, count: 0 };
    groups.set(kind + line, { ...group, count: group.count + 1 });
  }
  const errors = [...groups.values()].slice(0, MOST_SHOWN).map(({ kind, by, frames, count }) => {
    const more =
      count > 1 ? ` So ${count === 2 ? "is 1 more" : `are ${count - 1} more`} from the same line.` : "";
    const message =
      kind === "background task"
        ? `Work in the background, such as a file's or node:crypto's, that was started ${by} is still going, and would keep Node alive.${more}\n` +
          "Await it, or stop the loop that starts it in a tear-down."
        : `A ${kind} that was opened ${by} is still open, and would keep Node alive.${more}\n` +
          "Close it in a tear-down, as with t.use() or t.defer(), or call its unref() if it is meant to stay.";
    return withStack(message, frames);
  });
  const hidden = groups.size - MOST_SHOWN;
  return hidden > 0 ? [...errors, withStack(`…and ${hidden} more lines left something open.`, [])] : errors;
}

function withStack(message: string, frames: readonly string[]): Error {
  const stack = frames.length > 0 ? [`Error: ${message}`, ...frames].join("\n") : stackWithoutFrames(message);
  return Object.assign(new Error(message), { stack });
}
