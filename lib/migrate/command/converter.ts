import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Conversion, convert } from "../convert";

export type Answer = { readonly conversion: Conversion } | { readonly error: Error };

// With Node's usual 48 MB, a file's syntax trees outlive each collection, which took a quarter of the time.
const YOUNG_GENERATION_MB: number = 144;

let worker: Worker | undefined;

/** `convert`, on a thread whose heap suits it. Calls must not overlap. */
export async function convertOnThread(...args: Parameters<typeof convert>): Promise<Conversion> {
  const thread = (worker ??= new Worker(require.resolve("./converter-thread"), {
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
  }).on("error", () => (worker = undefined)));
  thread.ref();
  thread.postMessage(args);
  const [answer] = (await once(thread, "message").finally(() => thread.unref())) as [Answer];
  if ("error" in answer) throw answer.error;
  return answer.conversion;
}
