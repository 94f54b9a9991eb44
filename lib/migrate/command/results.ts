import fs from "node:fs";
import { stripVTControlCharacters } from "node:util";
import { variableMask } from "../../util/variable-mask";
import type { JestProcess } from "./jest-process";
import type { FileOutcome, TestOutcome } from "./results-reporter";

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

const FLAGS: readonly string[] = ["--ci", "--coverage=false", "--bail=0", "--seed=1", "--forceExit"];
const NEEDS_ESM: RegExp =
  /import statement outside|Must use import|ECMAScript Modules|experimental-vm-modules|import\.meta|Unexpected token 'export'|[Tt]op-level '?await/;

export function ranNone(results: Results): boolean {
  return results.every(({ tests }) => tests.length === 0);
}

/** One file's trouble costs no other: those that a crash left without results are run again in halves. */
export async function runTests(jest: JestProcess, texts: Texts): Promise<Map<string, Results>> {
  const files = [...texts.keys()];
  const MINUTEST_OVERLAY = jest.scratchFile("texts");
  fs.writeFileSync(MINUTEST_OVERLAY, JSON.stringify([...texts]));
  const MINUTEST_RESULTS = jest.scratchFile("results");
  const reporter = `--reporters=${require.resolve("./results-reporter")}`;
  const { stderr } = await jest.run(
    [reporter, ...FLAGS, "--runTestsByPath", ...files],
    { MINUTEST_RESULTS, MINUTEST_OVERLAY },
    ["--require", require.resolve("./overlay")],
  );
  const lines = fs.existsSync(MINUTEST_RESULTS)
    ? fs.readFileSync(MINUTEST_RESULTS, "utf8").split("\n").slice(0, -1)
    : [];
  const outcomes = lines.map((line) => JSON.parse(line) as FileOutcome);
  const results = new Map<string, Results>(
    files.map((file) => [file, outcomes.filter((each) => each.file === file)]),
  );
  const missing = files.filter((file) => results.get(file)?.length === 0);
  if (files.length === 1) for (const file of missing) results.set(file, [{ file, error: stderr, tests: [] }]);
  const half = Math.ceil(missing.length / 2);
  for (const part of files.length > 1 ? [missing.slice(0, half), missing.slice(half)] : []) {
    const some = new Map([...texts].filter(([file]) => part.includes(file)));
    if (some.size > 0) for (const entry of await runTests(jest, some)) results.set(...entry);
  }
  return results;
}

/** The first run also finds out whether the project's tests need Node's flag for ES modules. */
export async function runOriginals(jest: JestProcess, texts: Texts): Promise<Map<string, Results>> {
  const results = await runTests(jest, texts);
  const unrun = (each: Map<string, Results>): Results[] => [...each.values()].filter(ranNone);
  if (jest.hasEsmFlag || !unrun(results).some(([first]) => NEEDS_ESM.test(first?.error ?? "")))
    return results;
  jest.hasEsmFlag = true;
  const withFlag = await runTests(jest, texts);
  jest.hasEsmFlag = unrun(withFlag).length < unrun(results).length;
  return jest.hasEsmFlag ? withFlag : results;
}

/** The start of an error, on one line. */
export function gist(error: string | undefined): string {
  const lines = variableMask()(stripVTControlCharacters(error ?? ""))
    .split("\n")
    .map((line) => line.trim());
  const end = lines.findIndex((line) => /^(at |>? ?\d+ \||Fixture: )/.test(line));
  const text = lines
    .slice(0, end < 0 ? undefined : end)
    .filter((line) => line !== "" && !line.startsWith("●"))
    .slice(0, 4)
    .join(" ");
  return text === "" ? "" : `: ${text.slice(0, 300)}`;
}

export function differencesBetween(before: Results, after: Results): Difference[] {
  if (ranNone(after)) return [{ ...WHOLE_FILE, text: `it no longer ran${gist(after[0]?.error)}` }];
  const was = testsByName(before);
  const is = testsByName(after);
  const differences = [...new Set([...was.keys(), ...is.keys()])].flatMap((key) => {
    const old = was.get(key);
    const now = is.get(key);
    const { path } = (old ?? now) as TestOutcome;
    const name = `"${path.join(" › ")}"`;
    const text =
      old?.status !== now?.status
        ? `the results differed: before, ${old ? `${name} ${old.status}` : "no test"}; after, ${now ? `${name} ${now.status}` : "no test"}${gist(now?.error)}`
        : old?.status === "passed" && old.assertions !== now?.assertions
          ? `${name} made ${old.assertions} assertions before, and ${now?.assertions} after`
          : undefined;
    return text === undefined
      ? []
      : [{ title: path.length > 1 ? path[0] : undefined, key, subject: name, text }];
  });
  const errorsIn = (results: Results): string[] => results.flatMap(({ error }) => error ?? []);
  if (differences.length > 0 || errorsIn(before).length === errorsIn(after).length) return differences;
  return [{ ...WHOLE_FILE, text: `the file's own result differed${gist(errorsIn(after)[0])}` }];
}

/** Tests with one name are told apart by their order. Projects may finish in any, so those are sorted by result. */
function testsByName(results: Results): Map<string, TestOutcome> {
  const summary = ({ tests }: FileOutcome): string =>
    tests.map(({ status, assertions }) => status + assertions).join();
  const tests = new Map<string, TestOutcome>();
  const counts = new Map<string, number>();
  for (const test of results
    .toSorted((a, b) => summary(a).localeCompare(summary(b)))
    .flatMap((each) => each.tests)) {
    const name = JSON.stringify(test.path);
    counts.set(name, (counts.get(name) ?? 0) + 1);
    tests.set(`${name} ${counts.get(name)}`, test);
  }
  return tests;
}
