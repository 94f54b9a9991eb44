import type { Config } from "@jest/types";
import { devNull } from "node:os";
import path from "node:path";
import { unmocked } from "../../util/unmocked";

export type Total = "added" | "matched" | "unmatched" | "updated";

/** What is used of jest-snapshot's SnapshotState. Its declarations have all of these. */
interface State extends Record<Total, number> {
  match(options: { testName: string; received: unknown; isInline: false }): { actual: string };
}

/** Lets approved files be printed and counted as one test file's snapshots are. */
export class SnapshotSummary {
  readonly #state: State;
  #printer: State | undefined;

  constructor(
    snapshotState: unknown,
    private readonly config: Config.ProjectConfig,
  ) {
    this.#state = snapshotState as State;
  }

  /** The project's serializers are inside the sandbox, so a state that holds and writes nothing is asked. */
  serialize(received: unknown): string {
    const { snapshotFormat, rootDir } = this.config;
    const SnapshotState = this.#state.constructor as new (file: string, options: object) => State;
    this.#printer ??= unmocked(
      () =>
        new SnapshotState(path.join(devNull, "none.snap"), {
          snapshotFormat,
          rootDir,
          updateSnapshot: "none",
        }),
    );
    return this.#printer.match({ testName: "", received, isInline: false }).actual;
  }

  count(total: Total): void {
    this.#state[total]++;
  }
}
