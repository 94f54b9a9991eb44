import type { Name } from "./callbacks";
import type { TestInfo } from "./test-info";

/** One of the files that `approve` has found. */
export interface Sample {
  /** Its absolute path. */
  readonly path: string;
  /** Its UTF-8 text, with no byte-order mark, and with `\n` at each line's end. Reading it throws for any other encoding. */
  readonly text: string;
  /** Its content as it is on the disk. */
  readonly bytes: Uint8Array;
}

export interface ApproveOptions {
  /** The ending of the approved files, with its dot. The default is `".txt"`. */
  readonly extension?: string | undefined;
  /** Each step's time limit in milliseconds. The default is Jest's. */
  readonly timeout?: number | undefined;
  /** How many more times to try each test while it fails. */
  readonly retries?: number | undefined;
}

export type Approve<out F> = (
  name: Name,
  glob: string,
  body: (this: F, fixture: F, sample: Sample, t: TestInfo) => unknown,
  options?: number | ApproveOptions,
) => void;
