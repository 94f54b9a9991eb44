import type { JestEnvironment } from "@jest/environment";
import type { Config } from "@jest/types";
import { inSequence, type Handler } from "../../host/internals/handlers";
import type { TrialConfig } from "../../jest/trial-hook";
import { unmocked } from "../../util/unmocked";
import type { TrialSettings } from "../protocol";
import { Trial } from "./trial";

type TestRunner = (...args: unknown[]) => Promise<unknown>;

/** The project's own test runner, with a handler that carries out the trial's plan. */
function testRunner(
  globalConfig: TrialConfig,
  config: Config.ProjectConfig,
  environment: JestEnvironment,
  runtime: unknown,
  file: string,
  ...rest: unknown[]
): Promise<unknown> {
  const settings = globalConfig.minutestTrial as TrialSettings;
  const trial = new Trial(settings, environment, { file, cwd: config.cwd });
  const ours: Handler = (event, state) => trial.handle(event, state);
  const own = environment.handleTestEvent?.bind(environment) as Handler | undefined;
  // The copied members tell the project's runner whether the environment serves fixtures already.

  environment.handleTestEvent = own
    ? Object.assign(inSequence(own, ours), environment.handleTestEvent)
    : ours;
  const loaded = unmocked(() => require(settings.testRunner) as TestRunner | { default: TestRunner });
  return (typeof loaded === "function" ? loaded : loaded.default)(
    globalConfig,
    config,
    environment,
    runtime,
    file,
    ...rest,
  );
}

export = testRunner;
