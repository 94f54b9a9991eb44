import type { JestEnvironment } from "@jest/environment";
import type { Config } from "@jest/types";

/** How this file, which Jest loads by its path, reaches the call that is waiting for it. */
export interface Handover {
  readonly handOver: (environment: JestEnvironment, runtime: unknown) => void;
}

/** Takes jest-circus's place, and never returns: Jest would then tear the sandbox down. */
export default function keepOpen(
  _globalConfig: Config.GlobalConfig,
  config: Config.ProjectConfig & Handover,
  environment: JestEnvironment,
  runtime: unknown,
): Promise<never> {
  config.handOver(environment, runtime);
  return new Promise(() => undefined);
}
