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
