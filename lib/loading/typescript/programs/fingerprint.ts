import { closeSync, fstatSync, openSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import path from "node:path";
import { digestOf } from "../../../util/cache";

export interface Fingerprint {
  /** Changes with anything that the compiler read. Undefined if a file was being changed at that very time. */
  readonly whole: string | undefined;
  readonly byFile: ReadonlyMap<string, string>;
}

/** `readSince` is when the compiler began to read `files`. */
export function fingerprintOf(
  files: readonly string[],
  lookups: readonly Observation[],
  settings: string,
  readSince: number,
): Fingerprint {
  const byFile = new Map<string, string>();
  let isSettled = stillHold(lookups);
  for (const file of files) {
    try {
      const descriptor = openSync(file, "r");
      try {
        byFile.set(file, textDigestOf(readFileSync(descriptor, "utf8")));
        const { ctimeMs } = fstatSync(descriptor);
        // Some file systems keep only whole seconds, or every second one.
        isSettled &&= ctimeMs < readSince - (ctimeMs % 1000 === 0 ? 2000 : 20);
      } finally {
        closeSync(descriptor);
      }
    } catch {
      isSettled = false;
    }
  }
  // Where the compiler only asked whether a file exists, the answer shows in `files`.
  const seen = lookups
    .filter(([question]) => question === "text" || question === "target")
    .map(String)
    .sort();
  return { whole: isSettled ? digestOf(settings, JSON.stringify([[...byFile], seen])) : undefined, byFile };
}

/** Whether the program has `file`, and that has on disk the text that Jest has. */
export function holds({ byFile }: Fingerprint, file: string, text: string): boolean {
  return byFile.get(file) === textDigestOf(text);
}

/** What the compiler can ask about a path. */
export type Question = keyof typeof ANSWERS;

/** Questions, with the answers that the file system gave. */
export type Observation = readonly [question: Question, path: string, answer: string];

const ANSWERS = {
  text: (file: string): string => textDigestOf(readFileSync(file, "utf8")),
  kind: (file: string): string => {
    const stats = statSync(file, { throwIfNoEntry: false });
    return stats ? (stats.isDirectory() ? "folder" : "file") : "";
  },
  target: (file: string): string => realpathSync.native(file),
  entries: (folder: string): string =>
    JSON.stringify(
      readdirSync(folder)
        .sort()
        .map((name) => [name, observe("kind", path.join(folder, name))[2]]),
    ),
} as const;

/** The answer is empty where there is nothing to read. */
export function observe(question: Question, file: string): Observation {
  try {
    return [question, file, ANSWERS[question](file)];
  } catch {
    return [question, file, ""];
  }
}

export function stillHold(observations: Iterable<Observation>): boolean {
  for (const [question, file, answer] of observations)
    if (observe(question, file)[2] !== answer) return false;
  return true;
}

/** A file's text as Jest hands it over, which is without a `#!` line. The compiler's has no byte-order mark. */
export function textDigestOf(text: string): string {
  return digestOf(text.replace(/^\uFEFF?(#!.*)?/, ""));
}
