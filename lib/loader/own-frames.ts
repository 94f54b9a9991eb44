import path from "node:path";

export const OWN_FOLDER: string = path.dirname(__dirname) + path.sep;

/** An error that passes through the loader must read as it does in Jest. */
export function withoutOwnFrames(error: unknown): unknown {
  const stack = (error as Partial<Error> | undefined)?.stack;
  if (typeof stack !== "string") return error;
  const isOwn = (line: string): boolean => /^\s+at /.test(line) && line.includes(OWN_FOLDER);
  Reflect.set(
    error as Error,
    "stack",
    stack
      .split("\n")
      .filter((line) => !isOwn(line))
      .join("\n"),
  );
  return error;
}
