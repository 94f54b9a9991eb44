import type { Executor } from "../../../jest/run/executor/executor";
import type { FileOutcome, ProjectFile, TestOutcome } from "../../../jest/run/executor/protocol";
import { gist } from "../../project/scripts";

/** What Jest said of one file, once for each project that has it. */
export type Results = readonly FileOutcome[];

/** By file, the text to check in its place. */
export type Texts = ReadonlyMap<string, string>;

export interface Difference {
  /** The outermost title of the test that differs. Undefined if it is the file that does. */
  readonly title: string | undefined;
  /** Identifies the test from one run to the next. */
  readonly key: string;
  readonly subject: string;
  readonly text: string;
}

export const WHOLE_FILE: Omit<Difference, "text"> = { title: undefined, key: "", subject: "the file" };

/** Why the results say nothing of the file's tests, if they do not. */
export function whyUnrun(results: Results): string | undefined {
  const died = results.find(({ death }) => death);
  if (died) return died.error ?? died.outcomes.at(-1)?.error ?? "";
  return results.some(({ tests }) => tests?.length) ? undefined : (results[0]?.error ?? "");
}

/** Runs each text in place of its file, in each project that has the file. */
export async function runTexts(
  executor: Executor,
  files: readonly ProjectFile[],
  texts: Texts,
): Promise<Map<string, Results>> {
  const chosen = files.filter(({ path }) => texts.has(path));
  const outcomes = new Map<ProjectFile, FileOutcome>();
  await executor.inParallel(chosen, async (file, worker) => {
    outcomes.set(file, await worker.run({ file, text: texts.get(file.path), allowsRetries: true }));
  });
  const resultsOf = (file: string): Results =>
    chosen.flatMap((each) => (each.path === file && outcomes.get(each)) || []);
  return new Map([...texts.keys()].map((file) => [file, resultsOf(file)]));
}

export function differencesBetween(before: Results, after: Results): Difference[] {
  const cause = whyUnrun(after);
  if (cause !== undefined) return [{ ...WHOLE_FILE, text: `it no longer ran${gist(cause)}` }];
  const was = outcomesById(before);
  const is = outcomesById(after);
  const differences = [...new Set([...was.keys(), ...is.keys()])].flatMap((key) => {
    const old = was.get(key);
    const now = is.get(key);
    const { titles } = (old ?? now) as TestOutcome;
    const subject = `"${titles.join(" › ")}"`;
    const text = describeDifference(subject, old, now);
    return text === undefined ? [] : { title: titles.length > 1 ? titles[0] : undefined, key, subject, text };
  });
  const errorsIn = (results: Results): string[] => results.flatMap(({ error }) => error ?? []);
  if (differences.length > 0 || errorsIn(before).length === errorsIn(after).length) return differences;
  return [{ ...WHOLE_FILE, text: `the file's own result differed${gist(errorsIn(after)[0])}` }];
}

function describeDifference(
  subject: string,
  old: TestOutcome | undefined,
  now: TestOutcome | undefined,
): string | undefined {
  const describe = (outcome: TestOutcome | undefined): string =>
    outcome ? `${subject} ${outcome.status}` : "no test";
  if (old?.status !== now?.status)
    return `the results differed: before, ${describe(old)}; after, ${describe(now)}${gist(now?.error)}`;
  if (old?.status !== "passed" || old.assertions === now?.assertions) return undefined;
  return `${subject} made ${old.assertions} assertions before, and ${now?.assertions} after`;
}

/** A test that did not run counts as skipped. Each variant of a test counts apart, by its title. */
function outcomesById(results: Results): Map<string, TestOutcome> {
  const byId = new Map<string, TestOutcome>();
  for (const { tests = [], outcomes } of results) {
    const skipped = tests.map((test) => ({
      ...test,
      status: "skipped" as const,
      assertions: 0,
      error: undefined,
    }));
    for (const outcome of [...skipped, ...outcomes])
      byId.set(JSON.stringify([tests[outcome.position - 1]?.id, outcome.titles]), outcome);
  }
  return byId;
}
