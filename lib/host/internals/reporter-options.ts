import type { Config } from "@jest/types";

/** The timings reporter writes this into its own options, which Jest sends to each worker with the global config. */
export const TIMINGS_FOLDER: string = "minutestTimingsFolder";

/** Undefined unless that reporter is on. */
export function timingsFolderOf({ reporters }: Config.GlobalConfig): string | undefined {
  const folders = reporters?.map(([, options]) => options?.[TIMINGS_FOLDER]);
  return folders?.find((folder) => typeof folder === "string");
}
