import { withFrames, type Verb } from "../../util/stack";
import type { Site } from "./context";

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
