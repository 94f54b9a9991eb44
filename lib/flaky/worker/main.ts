// A process that runs one trial after another, with the code of Jest's own workers.
import { getHeapStatistics } from "node:v8";
import { loadTestWorker } from "../../host/internals/trials";
import { watchForMocks } from "../../util/unmocked";
import type { Job } from "../protocol";
import { send } from "./events";

const MOST_BYTES_OF_HEAP: number = 2 ** 30;

const cwd: string = process.cwd();
let isAnyMocked: (() => boolean) | undefined;

async function run({ moduleMap, ...job }: Job): Promise<void> {
  let error: string | undefined;
  try {
    const testWorker = loadTestWorker();
    if (moduleMap)
      await testWorker.setup({
        serializableResolvers: [{ config: job.config, serializableModuleMap: moduleMap }],
      });
    // Only now, since Jest patches fs itself as it loads.
    isAnyMocked ??= watchForMocks();
    await testWorker.worker({ ...job, context: {} });
  } catch (thrown) {
    const { message, stack } = Object(thrown) as Partial<Error>;
    error = message || stack || String(thrown);
  }
  // Node's own modules and the working folder are shared by all sandboxes.
  const isReusable =
    isAnyMocked?.() === false &&
    process.cwd() === cwd &&
    getHeapStatistics().used_heap_size < MOST_BYTES_OF_HEAP;
  send({ type: "finished", error, isReusable });
}

process.on("message", (job: Job) => {
  void run(job);
});
process.on("disconnect", () => process.exit());
