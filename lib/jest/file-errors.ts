import type { Circus } from "@jest/types";
import type { Presenter } from "../diagnostics/presenter";
import type { Failure } from "../lifecycle/plan";

function hasResult(block: Circus.DescribeBlock): boolean {
  return block.children.some((child) => (child.type === "test" ? child.status !== "skip" : hasResult(child)));
}

/** Errors that belong to no one test. They fail the file, and its tests keep their results. */
export class FileErrors {
  readonly #errors: Error[] = [];
  readonly #cleanUps: Set<Promise<void>> = new Set();
  #finished: boolean = false;

  constructor(
    private readonly state: Circus.State,
    private readonly presenter: Presenter,
  ) {}

  add(error: Error): void {
    if (this.#finished) return print(error);
    this.#errors.push(error);
    this.state.unhandledErrors.push(error);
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
    // If every test of a file was skipped, Jest fails the run without printing why.
    if (!hasResult(this.state.rootDescribeBlock)) this.#errors.forEach(print);
  }
}

function print(error: Error): void {
  process.stderr.write(`\nminutest-jest: ${error.stack}\n\n`);
}
