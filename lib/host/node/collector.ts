import { cachedDataVersionTag, getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { isMainThread } from "node:worker_threads";

const LEAST_GROWTH = 80 * 2 ** 20;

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
  collect ??= collector();
  withFlag("--retain-maps-for-n-gc=0", "--retain-maps-for-n-gc=2", collect);
  leastUsed = heapUsed();
}

function collector(): () => void {
  const own = globalThis.gc;
  return own
    ? (): void => own()
    : withFlag("--expose-gc", "--no-expose-gc", () => runInNewContext("gc") as () => void);
}

/** A flag that stayed would have V8 refuse all code that was cached without it. */
function withFlag<T>(flag: string, standard: string, work: () => T): T {
  const tag = cachedDataVersionTag();
  setFlagsFromString(flag);
  // If nothing has changed, Node was started with this flag.
  const hasChanged = cachedDataVersionTag() !== tag;
  try {
    return work();
  } finally {
    if (hasChanged) setFlagsFromString(standard);
  }
}
