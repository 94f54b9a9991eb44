import type { Config } from "@jest/types";
import { isInspected } from "../util/inspected";
import { saveCodeCache } from "./code-cache";
import { startWarm } from "./warm-start";

interface Coverage {
  readonly collectCoverage?: boolean;
  readonly coverageProvider?: string;
}

/** Whether something goes by V8's scripts, so that none may be shared or come from a cache. */
export function needsOwnScripts({ collectCoverage, coverageProvider }: Coverage): boolean {
  return (collectCoverage === true && coverageProvider === "v8") || isInspected();
}

/** Where a project's compiled code is kept, if it is. */
export function codeCacheOf(config: Config.ProjectConfig, coverage: Coverage): string | undefined {
  return config.cache && !needsOwnScripts(coverage) ? config.cacheDirectory : undefined;
}

/** A worker saves after each test file instead, since Jest gives it little time to exit. */
export function startMainProcess(cacheDirectory: string | undefined): void {
  startWarm(cacheDirectory);
  if (!process.listeners("exit").includes(saveCodeCache)) process.on("exit", saveCodeCache);
}
