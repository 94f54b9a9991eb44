import { types } from "node:util";
import { className } from "../../../util/reflection";
import { withFrames } from "../../../util/stack";

export interface Skip {
  /** Either kind drops one case. If every case is dropped, false assumptions fail the test, and `t.skip()` skips it. */
  readonly assumption: boolean;
  readonly reason: string | undefined;
}

/** Unwinds the step that skips. Its message is read only if no fixture test is there to catch it. */
export class SkipSignal extends Error {
  readonly #skip: Skip;

  private constructor(skip: Skip) {
    super(
      "assume() or t.skip() tried to skip a test" +
        `${skip.reason === undefined ? "" : ` (${skip.reason})`} from outside the steps of a fixture test. ` +
        "Call it in a test or hook that a builder's verb has declared, and await any promise that it runs in.",
    );
    this.#skip = skip;
  }

  static of(skip: Skip): SkipSignal {
    // A theory may drop thousands of cases, and the user's line is within these few frames.
    return withFrames(Error, 7, () => new SkipSignal(skip));
  }

  /** The skip that `thrown` stands for, if any. `fc.pre` counts as an assumption. */
  static read(thrown: unknown): Skip | undefined {
    if (typeof thrown !== "object" || thrown === null) return undefined;
    if (#skip in thrown) return thrown.#skip;
    const isPrecondition =
      !types.isProxy(thrown) && className(thrown) === "PreconditionFailure" && "interruptExecution" in thrown;
    return isPrecondition ? { assumption: true, reason: undefined } : undefined;
  }
}
