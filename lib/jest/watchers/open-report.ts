import { hasOwnFrames, isInstalledFrame, splitStack } from "../../diagnostics/stack";
import { stackWithoutFrames } from "../../host/set-up-error";

const MOST_SHOWN: number = 10;
const NODES_OWN: RegExp = /[( ]node:|\((<anonymous>|native|index \d+)\)$|node_modules[/\\]jest-mock[/\\]/;
const JESTS_OWN: RegExp =
  /node_modules[/\\](@jest|@sinonjs|jest-(circus|runner|runtime|worker|snapshot|environment-node|util))[/\\]/;
// A compiler or a reporter may start what it likes while a file runs.
const FOR_JEST: RegExp =
  /node_modules[/\\]@jest[/\\]transform[/\\]|at (async )?ReporterDispatcher\.|[/\\]loader[/\\]es-modules[/\\]convert\.js/;
// Jest closes its window, and these timers with it, after the file.
const WINDOW_TIMER: RegExp = /jsdom[/\\]browser[/\\]Window\.js/;

export interface Opener {
  /** Such as `by the test "a b"`. */
  describe(): string;
  /** Where that test or step was declared. */
  readonly site: Error | undefined;
}

export interface Opened {
  readonly kind: string;
  readonly opener: Opener;
  readonly site: Error;
}

/** Whether the tests or their libraries opened it, and not Jest or this package. */
export function isTests({ site }: Opened, hasWindow: boolean): boolean {
  // The first frames are those of the hook that saw it.
  const all = (site.stack ?? "").split("\n").slice(1);
  const frames = all
    .slice(all.findIndex((frame) => NODES_OWN.test(frame)))
    .filter((frame) => !NODES_OWN.test(frame));
  const [nearest = ""] = frames;
  if (hasOwnFrames(nearest) || JESTS_OWN.test(nearest) || (hasWindow && WINDOW_TIMER.test(nearest)))
    return false;
  return !frames.some((frame) => FOR_JEST.test(frame));
}

export function reportOn(open: readonly Opened[]): Error[] {
  const groups = new Map<string, { kind: string; by: string; frames: string[]; count: number }>();
  const described = open.map(({ kind, opener, site }) => {
    const [own = [], declared = []] = [site, opener.site].map((each) => splitStack(each?.stack ?? "").frames);
    const frames = own.some((frame) => !isInstalledFrame(frame)) ? own : [...own, ...declared];
    return { kind, by: opener.describe(), frames, line: frames.find((frame) => !isInstalledFrame(frame)) };
  });
  // A child's pipes are sockets, and close with it.
  const children = new Set(described.filter(({ kind }) => kind === "child process").map(({ line }) => line));
  for (const { kind, by, frames, line } of described) {
    if (kind === "socket" && children.has(line)) continue;
    const group = groups.get(kind + line) ?? { kind, by, frames, count: 0 };
    groups.set(kind + line, { ...group, count: group.count + 1 });
  }
  const errors = [...groups.values()].slice(0, MOST_SHOWN).map(({ kind, by, frames, count }) => {
    const more =
      count > 1 ? ` So ${count === 2 ? "is 1 more" : `are ${count - 1} more`} from the same line.` : "";
    const message =
      `A ${kind} that was opened ${by} is still open, and would keep Node alive.${more}\n` +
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
