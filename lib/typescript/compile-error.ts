import { stackWithoutFrames } from "../host/set-up-error";
import type { Native } from "./config/installed";

/** An error in the user's code, as opposed to one of the compiler's process. */
export class CompileError extends Error {
  constructor(message: string) {
    super(message);
    this.stack = stackWithoutFrames(message);
  }
}

export function withSourceLine(
  text: string,
  { sourceLines, startPosition, endPosition }: Native.Diagnostic,
): string {
  const line = sourceLines?.find((each) => each.line === startPosition?.line)?.text.trimEnd();
  if (line === undefined || !startPosition || line.length > 300) return text;
  const end = endPosition?.line === startPosition.line ? endPosition.character : line.length;
  const number = String(startPosition.line + 1);
  const indent = line.slice(0, startPosition.character).replace(/[^\t]/g, " ");
  return `${text}\n\n${number} ${line}\n${" ".repeat(number.length)} ${indent}${"~".repeat(Math.max(1, end - startPosition.character))}`;
}
