import { checkResult } from "../lifecycle/checks/returned";
import { AttemptInfo } from "../lifecycle/info";
import { StepExecution } from "../lifecycle/steps/step-execution";
import type { Callback, Site } from "../model/context";
import type { TestNode } from "../types/test-node";

export type Keyword = "Given" | "When" | "Then" | "And";

export interface ScenarioStep {
  readonly keyword: Keyword;
  /** Its keyword or, for an `And`, that of the step before it. */
  readonly phase: Keyword;
  readonly text: string;
  readonly site: Site;
  readonly callback: Callback;
  /** Its callback takes the fixture and `t`, and gives the fixture of the later steps. */
  readonly addsFields: boolean;
  readonly timeout: number | undefined;
}

/** Snapshots are keyed by this, so it must stay the same in every release. */
export function scenarioTitle(steps: readonly ScenarioStep[]): string {
  return steps.map(({ keyword, text }) => `${keyword} ${text}`).join(", ");
}

function progressReport(steps: readonly ScenarioStep[], failedAt: number): string {
  const line = ({ keyword, text }: ScenarioStep, index: number): string => {
    if (index < failedAt) return `  ✓ ${keyword} ${text} (passed)`;
    return index === failedAt ? `  ✕ ${keyword} ${text} (failed)` : `  ○ ${keyword} ${text} (not run)`;
  };
  return ["Steps:", ...steps.map(line)].join("\n");
}

export function scenarioBody(steps: readonly ScenarioStep[]): TestNode<unknown>["body"] {
  return async (given, t): Promise<void> => {
    let fixture = given;
    const attempt = AttemptInfo.attemptOf(t);
    const execution = attempt.execution instanceof StepExecution ? attempt.execution : undefined;
    const earlierFailures = attempt.failures.length;
    let whenResult: [] | [unknown] = [];

    for (const [index, { keyword, phase, site, callback, addsFields, timeout }] of steps.entries()) {
      attempt.progress = (): string => progressReport(steps, index);
      execution?.clock.restart(timeout || attempt.plan.timeout);
      const call = (): unknown => callback.call(fixture, fixture, ...(addsFields ? [] : whenResult), t);
      const result: unknown = await (execution ? execution.call(call) : call());
      if (attempt.timedOut) return;
      if (attempt.failures.slice(earlierFailures).some(({ isSoft }) => !isSoft)) return;
      if (addsFields) attempt.store((fixture = result));
      else if (keyword === "When") whenResult = [result];
      else if (phase === "Then" || whenResult.length > 0) checkResult(result, "The step returned", site);
    }
    attempt.progress = undefined;
    execution?.clock.restart(attempt.plan.timeout);
  };
}
