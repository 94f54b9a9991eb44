import type { JestEnvironment } from "@jest/environment";
import type { Circus } from "@jest/types";
import { Timesheet } from "../../diagnostics/timesheet";
import { testsIn } from "../../host/internals/entries";
import type { Handler } from "../../host/internals/handlers";
import { timingsFolderOf } from "../../host/internals/reporter-options";
import { now } from "../../lifecycle/steps/clock";
import type { TestFile, Watchers } from "../test-file";
import { FailedLogs } from "./logs";
import { OpenResources } from "./open-resources";
import { Position } from "./position";

/** Starts, for one file, whichever of `logs`, `detectOpenResources` and the timings are on. */
export function watch(file: TestFile, environment: JestEnvironment): { watchers: Watchers; handle: Handler } {
  const position = new Position();
  const folder = timingsFolderOf(file.globalConfig);
  const timesheet = folder === undefined ? undefined : new Timesheet(folder);
  const logs = file.options.logs === "failed" ? new FailedLogs(file, position) : undefined;
  const resources = file.options.detectOpenResources
    ? new OpenResources(position, "document" in environment.global)
    : undefined;
  let hookStart = 0;

  // A file that fails to load gets no more events.
  const teardown = environment.teardown.bind(environment);
  environment.teardown = (): Promise<void> => {
    resources?.stop();
    logs?.end();
    return teardown();
  };

  const reportOpen = async ({ unhandledErrors, rootDescribeBlock }: Circus.State): Promise<void> => {
    const errors = (await resources?.errors()) ?? [];
    unhandledErrors.push(...errors);
    // If every test was skipped, Jest fails the run without printing why.
    if (testsIn(rootDescribeBlock).every(({ status }) => status === "skip"))
      for (const { stack } of errors) file.print(`\nminutest-jest: ${stack}\n\n`);
  };

  const handle: Handler = (event, state) => {
    position.handle(event);
    switch (event.name) {
      case "hook_start":
        return void (hookStart = now());
      case "hook_success":
      case "hook_failure":
        return timesheet?.addHook(event.hook.type, event.hook.asyncError, now() - hookStart);
      case "test_done":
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
