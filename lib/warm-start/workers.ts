const VARIABLE: string = "MINUTEST_CODE_CACHE";
const FLAG: string = `--require=${require.resolve("./preload")}`;

/** Has the workers that Jest starts during `work` use the code cache from their first module. */
export async function withWarmWorkers(cacheDirectory: string, work: () => Promise<void>): Promise<void> {
  process.env[VARIABLE] = cacheDirectory;
  process.execArgv.push(FLAG);
  try {
    await work();
  } finally {
    takeCacheDirectory();
  }
}

/** Reads what `withWarmWorkers` has set and removes it, so that no test or child of a test sees it. */
export function takeCacheDirectory(): string | undefined {
  const directory = process.env[VARIABLE];
  delete process.env[VARIABLE];
  const index = process.execArgv.indexOf(FLAG);
  if (index >= 0) process.execArgv.splice(index, 1);
  return directory;
}
