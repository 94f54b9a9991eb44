import type { Circus } from "@jest/types";
import { markerError } from "../../host/set-up-error";
import type { Run } from "../../lifecycle/steps/run";
import { Turn } from "../../lifecycle/steps/turn";
import type { Step } from "../../model/context";

export interface Culprit {
  readonly run: Run;
  readonly step: Step;
}

/** Stands among an old test's errors while its fixtures are missing, so that Jest runs no more of it. */
export const NOT_SET_UP: Error = markerError("The fixtures of forEachTest() were not set up for this test.");

/** Says whose code is running, for errors that Jest records by itself. */
export class RunningTests {
  /** The test or case in progress, unless it is concurrent. */
  alone: Run | undefined;
  /** Jest's own test in progress, if `forEachTest` applies to it and it is not concurrent. */
  old: { readonly entry: Circus.TestEntry; readonly run: Run } | undefined;

  /** The test or case that started this code, which may have ended since. */
  get byContext(): Culprit | undefined {
    const turn = Turn.current;
    return turn?.run.plan.body.kind === "test" ? turn : undefined;
  }

  /** For code that no running test started, such as a shared server's handler. */
  get byTime(): Culprit | undefined {
    return this.alone && { run: this.alone, step: this.alone.step };
  }
}
