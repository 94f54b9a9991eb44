import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { isMainThread } from "node:worker_threads";

const LEAST_GROWTH: number = 80 * 2 ** 20;

let leastUsed: number | undefined;
let collect: (() => void) | undefined;

const heapUsed = (): number => getHeapStatistics().used_heap_size;

/**
 * V8 keeps a finished file's sandbox through its next collections, and takes it for live data when it sizes the heap.
 * So this frees them. It waits for the heap to grow by half, which keeps its cost in proportion.
 */
export function releaseOldSandboxes(): void {
  const used = heapUsed();
  leastUsed = Math.min(leastUsed ?? used, used);
  // V8's flags belong to the whole process.
  if (used - leastUsed < Math.max(LEAST_GROWTH, leastUsed / 2) || !isMainThread) return;
  (collect ??= collector())();
  leastUsed = heapUsed();
}

function collector(): () => void {
  setFlagsFromString("--retain-maps-for-n-gc=0");
  const own = globalThis.gc;
  if (own) return (): void => own();
  setFlagsFromString("--expose-gc");
  const gc = runInNewContext("gc") as () => void;
  // It would give each new sandbox a `gc` as well.
  setFlagsFromString("--no-expose-gc");
  return gc;
}
