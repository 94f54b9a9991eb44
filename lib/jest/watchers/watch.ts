import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";
import { Timesheet } from "../../diagnostics/timesheet";
import { testsIn } from "../../host/internals/entries";
import type { Handler } from "../../host/internals/handlers";
import { timingsFolderOf } from "../../host/internals/reporter-options";
import { addFileError } from "../../host/internals/test-entry";
import { now } from "../../lifecycle/steps/clock";
import { FileContext } from "../file-context";
import type { RunningTests } from "../running-tests";
import type { TestFile, Watchers } from "../test-file";
import { FailedLogs } from "./logs";
import { OpenResources } from "./open-resources";

/** Starts, for one file, whichever of `logs`, `detectOpenResources` and the timings are on. */
export function watch(
  file: TestFile,
  environment: JestEnvironment,
  running: RunningTests,
): { watchers: Watchers; handle: Handler } {
  const folder = timingsFolderOf(file.globalConfig);
  const timesheet = folder === undefined ? undefined : new Timesheet(folder);
  const logs = file.options.logs === "failed" ? new FailedLogs(file, running) : undefined;
  const resources = file.options.detectOpenResources
    ? new OpenResources(running, new FileContext(environment), "document" in environment.global)
    : undefined;
  let hookStart = 0;

  // A file that fails to load gets no more events.
  const teardown = environment.teardown.bind(environment);
  environment.teardown = (): Promise<void> => {
    resources?.stop();
    logs?.end();
    return teardown();
  };

  const reportOpen = async (state: Circus.State): Promise<void> => {
    const errors = (await resources?.errors()) ?? [];
    for (const error of errors) addFileError(state, error);
    // If every test was skipped, Jest fails the run without printing why.
    if (testsIn(state.rootDescribeBlock).every(({ status }) => status === "skip"))
      for (const { stack } of errors) file.print(`\nminutest-jest: ${stack}\n\n`);
  };

  const handle: Handler = (event, state) => {
    switch (event.name) {
      case "hook_start":
        hookStart = now();
        return;
      case "hook_success":
      case "hook_failure":
        return timesheet?.addHook(event.hook.type, event.hook.asyncError, now() - hookStart);
      case "error":
        for (const entry of running.origin.entries) logs?.showAlso(entry);
        return;
      case "test_done":
        resources?.release();
        return logs?.finishTest(event.test);
      case "run_finish":
        return resources && reportOpen(state);
      case "teardown":
        timesheet?.save();
        return logs?.end(state);
      default:
    }
  };
  return { watchers: { logs, onTimed: timesheet?.addStep }, handle };
}
