import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import path from "node:path";
import { textDigestOf } from "./digests";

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
