import type { TestInfo } from "../model/test-info";
import type { Name } from "./callbacks";

/** One of the files that `approve` has found. */
export interface Sample {
  /** Its absolute path. */
  readonly path: string;
  /** Its UTF-8 text, with no byte-order mark, and with `\n` at each line's end. Reading it throws for any other encoding. */
  readonly text: string;
  readonly bytes: Uint8Array;
}

interface ApproveOptions {
  /** The ending of the approved files, with its dot. The default is `".txt"`. */
  readonly extension?: string | undefined;
  readonly timeout?: number | undefined;
  readonly retries?: number | undefined;
}

export type Approve<out F> = (
  name: Name,
  glob: string,
  body: (this: F, fixture: F, sample: Sample, t: TestInfo) => unknown,
  options?: number | ApproveOptions,
) => void;
