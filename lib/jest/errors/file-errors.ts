import type { Circus } from "@jest/types";
import type { Presenter } from "../../diagnostics/presenter";
import { testsIn, thrownIn } from "../../host/internals/entries";
import { addFileError } from "../../host/internals/test-entry";
import type { Failure } from "../../lifecycle/steps/plan";

/** Errors that belong to no one test. They fail the file, and its tests keep their results. */
export class FileErrors {
  readonly #cleanUps: Set<Promise<void>> = new Set();
  #finished: boolean = false;

  constructor(
    private readonly state: Circus.State,
    private readonly presenter: Presenter,
    private readonly write: (text: string) => unknown,
  ) {}

  add(error: Error): void {
    if (this.#finished) return this.#print(error);
    addFileError(this.state, error);
  }

  addFailures(failures: readonly Failure[]): void {
    for (const error of this.presenter.present(failures)) this.add(error);
  }

  adopt(cleanUp: Promise<readonly Failure[]>): void {
    const reported: Promise<void> = cleanUp.then((failures) => {
      this.#cleanUps.delete(reported);
      this.addFailures(failures);
    });
    this.#cleanUps.add(reported);
  }

  /** Waits for the late clean-ups, each of which has its time limit. */
  async finish(): Promise<void> {
    for (const cleanUp of this.#cleanUps) await cleanUp;
    this.#finished = true;
  }

  /** If every test of a file was skipped, Jest fails the run without printing why. */
  printIfHidden(): void {
    const { unhandledErrors, rootDescribeBlock } = this.state;
    if (unhandledErrors.length === 0 || testsIn(rootDescribeBlock).some(({ status }) => status !== "skip"))
      return;
    for (const error of unhandledErrors) this.#print(thrownIn(error));
  }

  #print(error: unknown): void {
    this.write(`\nminutest-jest: ${this.presenter.describe(error)}\n\n`);
  }
}
