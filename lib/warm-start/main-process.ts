import type { Config } from "@jest/types";
import { saveCodeCache } from "./code-cache";
import { startWarm } from "./warm-start";

interface Coverage {
  readonly collectCoverage?: boolean;
  readonly coverageProvider?: string;
}

/** Where a project's compiled code is kept. There is none under `--no-cache`, or where V8 counts coverage in scripts. */
export function codeCacheOf(config: Config.ProjectConfig, coverage: Coverage): string | undefined {
  const countsInV8 = coverage.collectCoverage && coverage.coverageProvider === "v8";
  return config.cache && !countsInV8 ? config.cacheDirectory : undefined;
}

/** A worker saves after each test file instead, since Jest gives it little time to exit. */
export function startMainProcess(cacheDirectory: string | undefined): void {
  startWarm(cacheDirectory);
  if (!process.listeners("exit").includes(saveCodeCache)) process.on("exit", saveCodeCache);
}
