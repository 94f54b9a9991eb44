import type { Circus } from "@jest/types";
import { divertConsole, formatLogs } from "../../host/internals/console";
import { fullNameOfEntry, testsIn, thrownIn } from "../../host/internals/entries";
import { isJestsTimeOut } from "../../host/internals/hooks";
import type { TestEntry } from "../../host/internals/test-entry";
import { unmocked } from "../../util/unmocked";
import type { RunningTests } from "../running-tests";
import type { TestFile } from "../test-file";
import { CallStack } from "./call-stack";
import { HeldOutput, type Message } from "./held-output";

// A test can still fail after it has ended, through a promise that it left behind.
const PASSED_TESTS_KEPT: number = 100;
const FRAMES: number = 10;

/** `logs: "failed"`. Holds a file's console output, and shows that of its failures when the file ends. */
export class FailedLogs {
  readonly #outside: HeldOutput = new HeldOutput();
  readonly #ofTests: Map<TestEntry, HeldOutput> = new Map();
  readonly #ofCases: Map<TestEntry, Set<HeldOutput>> = new Map();
  readonly #passed: TestEntry[] = [];
  /** The tests that have failed, or that caused a failure elsewhere. */
  readonly #shown: Set<TestEntry> = new Set();
  /** One of Jest's own tests has run out of time, and its code may be running still. */
  #timedOut: TestEntry | undefined;
  readonly #restore: () => void;
  /** The output of the latest case of the running test. */
  #case: HeldOutput | undefined;
  #order: number = 0;
  #hasEnded: boolean = false;

  constructor(
    private readonly file: TestFile,
    private readonly running: RunningTests,
  ) {
    this.#restore = divertConsole(
      file.jest,
      [file.projectConfig, file.globalConfig],
      (type, text, show, below) =>
        this.#hold({ order: this.#order++, type, text, show, stack: new CallStack(FRAMES, below) }),
    );
    process.on("exit", this.#printAtExit);
  }

  startCase(): object {
    return (this.#case = new HeldOutput());
  }

  /** A failure with no output of its own, as when every case was dropped, shows the last case's. */
  show(entry: TestEntry, outputs: readonly (object | undefined)[]): void {
    const cases = this.#ofCases.get(entry) ?? new Set();
    for (const output of outputs) {
      const held =
        output ?? (entry.concurrent || entry !== this.running.current.entries[0] ? undefined : this.#case);
      if (held instanceof HeldOutput) cases.add(held);
    }
    this.#ofCases.set(entry, cases);
  }

  /** For a test whose code has failed the file or another test. */
  showAlso(entry: TestEntry): void {
    this.#shown.add(entry);
  }

  finishTest(entry: TestEntry): void {
    if (!entry.concurrent) this.#case = undefined;
    for (const held of this.#outputsOf(entry)) held.release();
    if (entry.errors.map(thrownIn).some(isJestsTimeOut)) this.#timedOut = entry;
    if (entry.errors.length > 0 || !this.#ofTests.has(entry)) return;
    const oldest = this.#passed.push(entry) > PASSED_TESTS_KEPT ? this.#passed.shift() : undefined;
    if (oldest?.errors.length === 0 && !this.#shown.has(oldest)) this.#ofTests.delete(oldest);
  }

  /** Without `state`, the file has failed to load. */
  end(state?: Circus.State): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#restore();
    process.off("exit", this.#printAtExit);
    const failed = state ? testsIn(state.rootDescribeBlock).filter(({ errors }) => errors.length > 0) : [];
    if (state && failed.length === 0 && state.unhandledErrors.length === 0) return;
    for (const { stack, text, show } of this.#messagesOf(failed)) show(originOf(stack), text);
  }

  /** Jest prints nothing more once a test has called `process.exit`. */
  readonly #printAtExit = (): void => {
    const { jest, projectConfig, globalConfig, print } = this.file;
    const unfinished = [...this.#ofTests.keys(), ...this.#ofCases.keys()].filter(
      ({ errors, status }) => errors.length > 0 || !status,
    );
    const { entries } = this.running.current;
    for (const entry of entries) this.show(entry, [undefined]);
    const messages = this.#messagesOf([...unfinished, ...entries]).map(({ type, text, stack }) => ({
      type,
      message: text,
      origin: originOf(stack),
    }));
    if (messages.length > 0) print(unmocked(() => formatLogs(jest, [projectConfig, globalConfig], messages)));
  };

  #hold(message: Message): void {
    const { current, origin, knowsEveryOrigin } = this.running;
    const [entry] = current.entries;
    if (current.attempt?.output) (current.attempt.output as HeldOutput).add(message);
    else if (entry) for (const test of current.entries) this.#heldFor(test).add(message);
    else {
      message.stack.release();
      this.#outside.add(message);
    }
    // What a failed test left running may say why it failed.
    const starters =
      entry && origin.entries.length === 0 && !knowsEveryOrigin && this.#timedOut
        ? [this.#timedOut]
        : origin.entries;
    for (const test of starters)
      if (test.errors.length > 0 && !current.entries.includes(test)) this.#heldFor(test).add(message);
  }

  /** Each test's messages stay together, under its name. A message that several tests hold is shown once. */
  #messagesOf(failed: readonly TestEntry[]): Message[] {
    const seen = new Set<Message>();
    const unseen = (outputs: readonly HeldOutput[]): Message[] =>
      outputs
        .flatMap(({ messages }) => messages)
        .filter((message) => !seen.has(message) && seen.add(message))
        .sort((a, b) => a.order - b.order);
    const ofTests = [...new Set([...failed, ...this.#shown])].map((test) => {
      const [first, ...rest] = unseen(this.#outputsOf(test));
      return first
        ? [{ ...first, text: `From the test "${fullNameOfEntry(test)}":\n${first.text}` }, ...rest]
        : [];
    });
    const groups = [...ofTests, ...unseen([this.#outside]).map((message) => [message])].sort(
      (a, b) => (a[0]?.order ?? 0) - (b[0]?.order ?? 0),
    );
    let isUnderName = false;
    return groups
      .filter((group) => group.length > 0)
      .flatMap((group) => {
        const isOutside = !ofTests.includes(group);
        const heading = isOutside && isUnderName ? "From outside any test:\n" : "";
        isUnderName = !isOutside;
        return heading ? group.map((message) => ({ ...message, text: heading + message.text })) : group;
      });
  }

  #outputsOf(test: TestEntry): HeldOutput[] {
    const own = this.#ofTests.get(test);
    return [...(own ? [own] : []), ...(this.#ofCases.get(test) ?? [])];
  }

  #heldFor(test: TestEntry): HeldOutput {
    const held = this.#ofTests.get(test) ?? new HeldOutput();
    this.#ofTests.set(test, held);
    return held;
  }
}

/** The first frame is that of the console's own method. */
function originOf(stack: CallStack): string {
  return stack.lines.slice(1).join("\n");
}
