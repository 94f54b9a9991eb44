import path from "node:path";

const OWN_DIRECTORY: string = path.join(__dirname, "..") + path.sep;
const FRAME: RegExp = /^\s+at (.*:\d+:\d+\)?|.*\((<anonymous>|native|index \d+)\)|<anonymous>)$/;
const MACHINERY: RegExp =
  /[( ]node:|\((<anonymous>|native|index \d+)\)$|at <anonymous>(:1:1)?$|node_modules[/\\](@jest[/\\][^/\\]+|jest-[^/\\]+|expect)[/\\]build[/\\]|node_modules[/\\]fast-check[/\\]/;

export function hasOwnFrames(stack: string): boolean {
  return stack.includes(OWN_DIRECTORY);
}

/** Splits a stack into its text and the frames that are not ours, Jest's or Node's. */
export function splitStack(stack: string): { text: string; frames: string[] } {
  // supertest joins two stacks with a rule.
  const lines = stack
    .split("\n")
    .filter((line, index, all) => !(/^-{4}$/.test(line) && FRAME.test(all[index + 1] ?? "")));
  const isUsers = (line: string): boolean => !hasOwnFrames(line) && !MACHINERY.test(line);
  // Only the last run of frames is the error's own. A message may quote another stack.
  const end = lines.findLastIndex((line) => FRAME.test(line)) + 1;
  const start = lines.slice(0, end).findLastIndex((line) => !FRAME.test(line)) + 1;
  const text = [...lines.slice(0, start), ...lines.slice(end)].filter(
    (line) => !FRAME.test(line) || isUsers(line),
  );
  return { text: text.join("\n").trimEnd(), frames: lines.slice(start, end).filter(isUsers) };
}

/** For an error that Jest records by itself, and may print at any later time. */
export function removeOwnFrames(error: unknown): void {
  try {
    const { stack } = error as Error;
    if (typeof stack !== "string" || !hasOwnFrames(stack)) return;
    const { text, frames } = splitStack(stack);
    if (frames.length > 0) Reflect.set(error as Error, "stack", [text, ...frames].join("\n"));
  } catch {
    // It is no error, or reading it ran a getter that threw.
  }
}

/** `file:line:column` of a frame. */
export function placeOf(frame: string): string {
  return frame.replace(/^\s*at (async )?(.*\((.*)\)|(.*))$/, "$3$4").replace(/^file:\/\//, "");
}

export function isInstalledFrame(frame: string): boolean {
  return /[/\\]node_modules[/\\]/.test(frame);
}
