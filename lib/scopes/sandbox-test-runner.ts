import type { Config } from "@jest/types";
import type { Handover } from "./sandbox";

/** Takes jest-circus's place, and never returns: Jest would then tear the sandbox down. */
export default function keepOpen(
  _globalConfig: Config.GlobalConfig,
  config: Config.ProjectConfig,
  ...[environment, runtime]: Parameters<Handover["ready"]>
): Promise<never> {
  (config.testEnvironmentOptions.handover as Handover).ready(environment, runtime);
  return new Promise(() => undefined);
}
