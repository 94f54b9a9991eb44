import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";
import { now } from "../../../core/lifecycle/steps/clock";
import { addFileError } from "../../../host/circus/entries";
import type { Handler } from "../../../host/circus/handlers";
import { timingsFolderOf } from "../../../host/jest/config";
import { FileContext } from "../file-context";
import { hiddenFileErrors } from "../results";
import type { RunningTests } from "../running-tests";
import type { TestFile, Watchers } from "../test-file";
import { FailedLogs } from "./logs";
import { OpenResources } from "./open-resources";
import { Timesheet } from "./timesheet";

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
    if (hiddenFileErrors(state).length > 0)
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
