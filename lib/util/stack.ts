import path from "node:path";

export const OWN_FOLDER: string = path.dirname(__dirname) + path.sep;

export function isOwnFrame(line: string): boolean {
  return line.includes(OWN_FOLDER) && /^\s+at /.test(line);
}

/**
 * If the error's stack has frames of this package, takes them out, so that it reads as it does in plain Jest.
 * `isHidden` may name more frames to take out with them. Returns the error.
 */
export function removeOwnFrames<Thrown>(
  error: Thrown,
  isHidden: (line: string) => boolean = isOwnFrame,
): Thrown {
  try {
    const { stack } = error as Error;
    if (typeof stack !== "string" || !stack.includes(OWN_FOLDER)) return error;
    const lines = stack.split("\n").filter((line) => !isHidden(line));
    Reflect.set(error as Error, "stack", lines.join("\n"));
  } catch {
    // It is no error, or reading it ran a getter that threw.
  }
  return error;
}

const FRAME = /^\s+at (.*:\d+:\d+\)?|.*\((<anonymous>|native|index \d+)\)|<anonymous>)$/;
const INTERNAL_FRAME =
  /[( ]node:|\((<anonymous>|native|index \d+)\)$|at <anonymous>(:1:1)?$|node_modules[/\\](@jest[/\\][^/\\]+|jest-[^/\\]+|expect)[/\\]build[/\\]|node_modules[/\\]fast-check[/\\]/;

/** A frame of ours, Jest's or Node's. */
export function isInternalFrame(line: string): boolean {
  return FRAME.test(line) && (isOwnFrame(line) || INTERNAL_FRAME.test(line));
}

/** Splits a stack into its text and the frames that are not ours, Jest's or Node's. */
export function splitStack(stack: string): { text: string; frames: string[] } {
  // supertest joins two stacks with a rule.
  const lines = stack
    .split("\n")
    .filter((line, index, all) => !(/^-{4}$/.test(line) && FRAME.test(all[index + 1] ?? "")));

  const isKept = (line: string): boolean => !isInternalFrame(line);
  // Only the last run of frames is the error's own. A message may quote another stack.
  const end = lines.findLastIndex((line) => FRAME.test(line)) + 1;
  const start = lines.slice(0, end).findLastIndex((line) => !FRAME.test(line)) + 1;
  const text = [...lines.slice(0, start), ...lines.slice(end)].filter(isKept);
  return { text: text.join("\n").trimEnd(), frames: lines.slice(start, end).filter(isKept) };
}

/** `file:line:column` of a frame. */
export function placeOf(frame: string): string {
  return frame.replace(/^\s*at (async )?(.*\((.*)\)|(.*))$/, "$3$4").replace(/^file:\/\//, "");
}

export function isInstalledFrame(frame: string): boolean {
  return /[/\\]node_modules[/\\]/.test(frame);
}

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
