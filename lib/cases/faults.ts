import { className, isObject } from "../util/reflection";
import { isInstalledFrame, placeOf, splitStack } from "../diagnostics/stack";
import type { Failure } from "../lifecycle/steps/plan";

/** A failure's kind and place. Two cases that agree in it are taken to show the same bug. */
export function faultOf({ error, step }: Failure): string {
  try {
    if (!isObject(error)) return `${step.kind} ${typeof error}`;
    const { stack, message } = error as Partial<Error>;
    // Where the stack runs out is chance.
    const frames = /^Maximum call stack/.test(message ?? "") ? [] : splitStack(stack ?? "").frames;
    return `${step.kind} ${className(error)} ${placeOf(frames.find((frame) => !isInstalledFrame(frame)) ?? "")}`;
  } catch {
    // Reading it ran a getter or a trap that threw.
    return step.kind;
  }
}
