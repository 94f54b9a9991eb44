import type { Circus } from "@jest/types";
import { divertConsole } from "../../host/internals/console";
import { testsIn } from "../../host/internals/entries";
import { withFrames } from "../../model/site";
import type { TestFile } from "../test-file";
import { HeldOutput } from "./held-output";
import type { Position } from "./position";

// A test can still fail after it has ended, through a promise that it left behind.
const PASSED_TESTS_KEPT: number = 100;
const FRAMES: number = 10;

/** `logs: "failed"`. Holds a file's console output, and shows that of its failures when the file ends. */
export class FailedLogs {
  readonly #outside: HeldOutput = new HeldOutput();
  readonly #ofTests: Map<Circus.TestEntry, HeldOutput> = new Map();
  readonly #ofCases: Map<Circus.TestEntry, HeldOutput[]> = new Map();
  readonly #passed: Circus.TestEntry[] = [];
  readonly #restore: () => void;
  #case: HeldOutput | undefined;
  #order: number = 0;
  #hasEnded: boolean = false;

  constructor({ jest, projectConfig, globalConfig }: TestFile, position: Position) {
    this.#restore = divertConsole(jest, [projectConfig, globalConfig], (text, show, below) => {
      const site = withFrames(Error, 0, () => new Error());
      withFrames(Error, FRAMES, () => Error.captureStackTrace(site, below));
      const message = { order: this.#order++, text, site, show };
      const { tests } = position;
      if (this.#case && !tests[0]?.concurrent) this.#case.add(message);
      else if (tests.length === 0) this.#outside.add(message);
      else for (const test of tests) this.#heldFor(test).add(message);
    });
  }

  startCase(): object {
    return (this.#case = new HeldOutput());
  }

  endCase(): void {
    this.#case = undefined;
  }

  showCases(entry: Circus.TestEntry, outputs: readonly (object | undefined)[]): void {
    const held = outputs.filter((output) => output instanceof HeldOutput);
    this.#ofCases.set(entry, [...(this.#ofCases.get(entry) ?? []), ...held]);
  }

  finishTest(entry: Circus.TestEntry): void {
    if (entry.errors.length > 0 || !this.#ofTests.has(entry)) return;
    const oldest = this.#passed.push(entry) > PASSED_TESTS_KEPT ? this.#passed.shift() : undefined;
    if (oldest?.errors.length === 0) this.#ofTests.delete(oldest);
  }

  /** Without `state`, the file has failed to load. */
  end(state?: Circus.State): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#restore();
    const failed = state ? testsIn(state.rootDescribeBlock).filter(({ errors }) => errors.length > 0) : [];
    if (state && failed.length === 0 && state.unhandledErrors.length === 0) return;
    const shown = [
      this.#outside,
      ...failed.flatMap((test) => [this.#ofTests.get(test), ...(this.#ofCases.get(test) ?? [])]),
    ];
    const messages = [...new Set([...new Set(shown)].flatMap((held) => held?.messages ?? []))];
    // The first frame is that of the console's own method.
    for (const { site, text, show } of messages.sort((a, b) => a.order - b.order))
      show((site.stack ?? "").split("\n").slice(2).join("\n"), text);
  }

  #heldFor(test: Circus.TestEntry): HeldOutput {
    const held = this.#ofTests.get(test) ?? new HeldOutput();
    this.#ofTests.set(test, held);
    return held;
  }
}
