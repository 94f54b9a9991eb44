import type { JestEnvironment } from "@jest/environment";

interface AllureEnvironment {
  runtime?: { updateTest?(id: string, update: (result: { status?: string; stage?: string }) => void): void };
  runContext?: { executables?: readonly string[] };
}

/** allure-jest settles a status when the test's function ends, and Jest has no event for a skip after that. */
export function recordSkipInAllure(environment: JestEnvironment): void {
  const { runtime, runContext } = environment as AllureEnvironment;
  const test = runContext?.executables?.at(-1);
  if (test !== undefined) runtime?.updateTest?.(test, (result) => (result.status = "skipped"));
}
