import { appendFileSync } from "node:fs";
import { unmocked } from "../../util/unmocked";

export interface TestOutcome {
  readonly path: readonly string[];
  readonly status: string;
  readonly assertions: number;
  readonly error: string;
}

export interface FileOutcome {
  readonly file: string;
  /** What failed the file, apart from its tests. */
  readonly error: string | undefined;
  readonly tests: readonly TestOutcome[];
}

interface JestResult {
  readonly testFilePath: string;
  readonly testExecError?: { readonly message: string };
  readonly failureMessage?: string | null;
  readonly testResults: readonly {
    ancestorTitles: string[];
    title: string;
    status: string;
    numPassingAsserts: number;
    failureMessages: string[];
  }[];
}

/** Writes a line as each file ends. `jest --json` would lose every result to one failure that holds a cycle. */
export default class ResultsReporter {
  onTestResult(
    _test: unknown,
    { testFilePath, testExecError, failureMessage, testResults }: JestResult,
  ): void {
    const outcome: FileOutcome = {
      file: testFilePath,
      error: testExecError && (testExecError.message || (failureMessage ?? "")),
      tests: testResults.map(({ ancestorTitles, title, status, numPassingAsserts, failureMessages }) => ({
        path: [...ancestorTitles, title],
        status,
        assertions: numPassingAsserts,
        error: failureMessages[0]?.slice(0, 2000) ?? "",
      })),
    };
    unmocked(() => appendFileSync(process.env.MINUTEST_RESULTS ?? "", `${JSON.stringify(outcome)}\n`));
  }
}
