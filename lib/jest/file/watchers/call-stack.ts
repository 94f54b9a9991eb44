import { withFrames } from "../../../util/stack";

/** Where something happened. Turning the frames into text is slow, but until then V8 keeps their functions' variables alive. */
export class CallStack {
  #captured: Error | string;

  constructor(frames: number, below: (...args: never[]) => unknown) {
    const captured = withFrames(Error, 0, () => new Error());
    withFrames(Error, frames, () => Error.captureStackTrace(captured, below));
    this.#captured = captured;
  }

  /** The frames, a line each. */
  get lines(): string[] {
    return this.release().split("\n").slice(1);
  }

  /** Lets go of what the frames refer to, such as a test's fixture. */
  release(): string {
    return (this.#captured =
      typeof this.#captured === "string" ? this.#captured : (this.#captured.stack ?? ""));
  }
}
