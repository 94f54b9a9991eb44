import type { Circus } from "@jest/types";
import { fullNameOfEntry, testsIn, thrownIn, type TestEntry } from "../../../host/circus/entries";
import { isJestsTimeOut } from "../../../host/circus/hooks";
import { divertConsole, formatLogs, type Show } from "../../../host/jest/console";
import { unmocked } from "../../../util/unmocked";
import type { RunningTests } from "../running-tests";
import type { TestFile } from "../test-file";
import { CallStack } from "./call-stack";

// A test can still fail after it has ended, through a promise that it left behind.
const PASSED_TESTS_KEPT = 100;
const FRAMES = 10;

/** `logs: "failed"`. Holds a file's console output, and shows that of its failures when the file ends. */
export class FailedLogs {
  readonly #outside = new HeldOutput();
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
  #order = 0;
  #hasEnded = false;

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
  show(entry: TestEntry, failures: readonly { readonly output?: object | undefined }[]): void {
    const cases = this.#ofCases.get(entry) ?? new Set();
    for (const { output } of failures) {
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
    for (const entry of entries) this.show(entry, [{}]);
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
    const takeUnseen = (outputs: readonly HeldOutput[]): Message[] => {
      const unseen = new Set(
        outputs.flatMap(({ messages }) => messages).filter((message) => !seen.has(message)),
      );
      for (const message of unseen) seen.add(message);
      return [...unseen].sort((a, b) => a.order - b.order);
    };
    const groups: { test?: TestEntry; first: Message; rest: Message[] }[] = [];
    for (const test of new Set([...failed, ...this.#shown])) {
      const [first, ...rest] = takeUnseen(this.#outputsOf(test));
      if (first) groups.push({ test, first, rest });
    }
    for (const first of takeUnseen([this.#outside])) groups.push({ first, rest: [] });
    groups.sort((a, b) => a.first.order - b.first.order);

    return groups.flatMap(({ test, first, rest }, index) => {
      let heading = "";
      if (test) heading = `From the test "${fullNameOfEntry(test)}":\n`;
      else if (groups[index - 1]?.test) heading = "From outside any test:\n";
      return [{ ...first, text: heading + first.text }, ...rest];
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

const MOST_MESSAGES = 1000;
const MOST_CHARACTERS = 1_000_000;

export interface Message {
  /** Its place among all of the file's. */
  readonly order: number;
  readonly text: string;
  readonly stack: CallStack;
  /** As `console` names it, such as "log". */
  readonly type: string;
  readonly show: Show;
}

/** The latest console output of one test, one case, or all that is outside tests. */
export class HeldOutput {
  readonly #messages: Message[] = [];
  #characters = 0;
  #dropped = 0;

  add(message: Message): void {
    this.#messages.push(message);
    this.#characters += message.text.length;
    while (
      this.#messages.length > MOST_MESSAGES ||
      (this.#characters > MOST_CHARACTERS && this.#messages.length > 1)
    ) {
      this.#characters -= this.#messages.shift()?.text.length ?? 0;
      this.#dropped++;
    }
  }

  release(): void {
    for (const { stack } of this.#messages) stack.release();
  }

  get messages(): readonly Message[] {
    const [first] = this.#messages;
    if (!first || this.#dropped === 0) return this.#messages;
    const text =
      `minutest-jest: ${this.#dropped} earlier ${this.#dropped === 1 ? "message was" : "messages were"} dropped, as only ` +
      `the last ${MOST_MESSAGES} and ${MOST_CHARACTERS} characters are held. To see all, set logs: "all".`;
    return [{ ...first, order: first.order - 0.5, text }, ...this.#messages];
  }
}
