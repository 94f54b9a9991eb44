import type { Site } from "./context";

export type Verb = (...args: never[]) => unknown;

/** Runs `action` with a shorter stack trace limit: capturing frames is much of the cost of declaring a test. */
export function withFrames<T>(errors: { stackTraceLimit: number }, frames: number, action: () => T): T {
  const limit = errors.stackTraceLimit;
  errors.stackTraceLimit = frames;
  try {
    return action();
  } finally {
    errors.stackTraceLimit = limit;
  }
}

/** The line that called `verb`. */
export function siteOf(verb: Verb): Site {
  const site = withFrames(Error, 0, () => new Error());
  withFrames(Error, 1, () => Error.captureStackTrace(site, verb));
  return site;
}

/** An error whose code frame shows `site`. */
export function errorAt(site: Site, message: string, ErrorType: ErrorConstructor = Error): Error {
  const error = new ErrorType(message);
  const frames = (site.stack ?? "").split("\n").filter((line) => /^\s+at .*:\d+:\d+/.test(line));
  error.stack = [`Error: ${message}`, ...frames].join("\n");
  return error;
}

/** V8's own frames above `verb`, the nearest first. */
export function callersOf(verb: Verb, frames: number): NodeJS.CallSite[] {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- only put back
  const { prepareStackTrace } = Error;
  const holder: { stack?: unknown } = {};
  Error.prepareStackTrace = (_, sites): NodeJS.CallSite[] => sites;
  try {
    withFrames(Error, frames, () => Error.captureStackTrace(holder, verb));
    return holder.stack as NodeJS.CallSite[];
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
  }
}
