import { isOwnFrame } from "../util/own-frames";

const FRAME: RegExp = /^\s+at (.*:\d+:\d+\)?|.*\((<anonymous>|native|index \d+)\)|<anonymous>)$/;
const MACHINERY: RegExp =
  /[( ]node:|\((<anonymous>|native|index \d+)\)$|at <anonymous>(:1:1)?$|node_modules[/\\](@jest[/\\][^/\\]+|jest-[^/\\]+|expect)[/\\]build[/\\]|node_modules[/\\]fast-check[/\\]/;

/** A frame of ours, Jest's or Node's. */
export function isMachineryFrame(line: string): boolean {
  return FRAME.test(line) && (isOwnFrame(line) || MACHINERY.test(line));
}

/** Splits a stack into its text and the frames that are not ours, Jest's or Node's. */
export function splitStack(stack: string): { text: string; frames: string[] } {
  // supertest joins two stacks with a rule.
  const lines = stack
    .split("\n")
    .filter((line, index, all) => !(/^-{4}$/.test(line) && FRAME.test(all[index + 1] ?? "")));

  const isKept = (line: string): boolean => !isMachineryFrame(line);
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
