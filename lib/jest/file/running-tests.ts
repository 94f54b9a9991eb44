import type { Circus } from "@jest/types";
import { AsyncLocalStorage } from "node:async_hooks";
import { StepExecution } from "../../core/lifecycle/steps/step-execution";
import type { Attempt } from "../../core/lifecycle/steps/test-attempt";
import type { Step } from "../../core/model/context";
import { fullNameOfEntry, testsIn, type TestEntry } from "../../host/circus/entries";
import { ExpectState } from "../../host/circus/expect-state";

/** The test that some code belongs to. */
export interface RunningTest {
  /** None outside tests. Several if they are concurrent, share a title, and this Jest cannot tell them apart. */
  readonly entries: readonly TestEntry[];
  /** Only a fixture test has one, or an old test under `forEachTest`. */
  readonly attempt?: Attempt | undefined;
  /** Set while the lifecycle runs a step of that attempt. */
  readonly step?: Step | undefined;
}

/** The one answer to "which test is this code running for?", for everything that is not handed a `t`. */
export class RunningTests {
  /** Jest's own hook in progress. */
  hook: Circus.Hook | undefined;
  #serial: TestEntry | undefined;
  #concurrentByName: Map<string, TestEntry[]> | undefined;
  #expectState: ExpectState | undefined;
  readonly #finished: Set<TestEntry> = new Set();
  readonly #attempts: Map<TestEntry, Attempt> = new Map();
  readonly #entered: AsyncLocalStorage<TestEntry> = new AsyncLocalStorage();

  /**
   * The test that started the running code, if that test is still going or ran out of time. Otherwise it is the serial
   * test in progress: a server that an earlier test started now answers for that one.
   */
  get current(): RunningTest {
    const execution = StepExecution.current;
    if (execution?.attempt.plan.test && execution.isActive) return this.origin;
    const entries = this.#concurrentTests() ?? (this.#serial ? [this.#serial] : []);
    const attempt = entries.length === 1 ? this.#attempts.get(entries[0] as TestEntry) : undefined;
    return { entries, attempt, step: attempt?.execution?.step };
  }

  /** The test that started the running code, however long ago, as far as that is known. */
  get origin(): RunningTest {
    const { attempt, step } = StepExecution.current ?? {};
    if (attempt?.plan.test) return { entries: [attempt.plan.test as TestEntry], attempt, step };
    const entry = this.#entered.getStore() ?? this.#expectState?.startingTest;
    if (entry) return { entries: [entry] };
    const name = this.#concurrentByName?.size ? this.#expectState?.concurrentTestName : undefined;
    return { entries: (name !== undefined && this.#concurrentByName?.get(name)) || [] };
  }

  /** Before Jest 30.5, code that one of Jest's own serial tests started has no known origin. */
  get knowsEveryOrigin(): boolean {
    return this.#expectState?.followsTests ?? false;
  }

  isAlone(attempt: object): boolean {
    return this.#serial !== undefined && this.#attempts.get(this.#serial) === attempt;
  }

  setAttempt(entry: TestEntry, attempt: Attempt | undefined): void {
    if (attempt) this.#attempts.set(entry, attempt);
    else this.#attempts.delete(entry);
  }

  /** Marks the running code, and all that it starts, as that of one of Jest's own concurrent tests. */
  enter(entry: TestEntry): void {
    this.#entered.enterWith(entry);
  }

  follow(event: Circus.Event): void {
    switch (event.name) {
      case "setup":
        this.#expectState = new ExpectState(event.runtimeGlobals);
        break;
      case "run_describe_start":
        this.#concurrentByName ??= concurrentTestsIn(event.describeBlock);
        break;
      case "test_started":
        if (event.test.concurrent) this.#finished.delete(event.test);
        else this.#serial = event.test;
        break;
      case "test_done":
        if (event.test === this.#serial) this.#serial = undefined;
        if (event.test.concurrent) this.#finished.add(event.test);
        break;
      case "hook_start":
        this.hook = event.hook;
        break;
      case "hook_success":
      case "hook_failure":
        this.hook = undefined;
        break;
      case "teardown":
        this.#entered.disable();
        break;
      default:
    }
  }

  #concurrentTests(): TestEntry[] | undefined {
    if (!this.#concurrentByName?.size) return undefined;
    const entries = this.origin.entries.filter((entry) => entry.concurrent && !this.#finished.has(entry));
    return entries.length > 0 ? entries : undefined;
  }
}

function concurrentTestsIn(root: Circus.DescribeBlock): Map<string, TestEntry[]> {
  const byName = new Map<string, TestEntry[]>();
  for (const entry of testsIn(root).filter(({ concurrent }) => concurrent)) {
    const name = fullNameOfEntry(entry);
    byName.set(name, [...(byName.get(name) ?? []), entry]);
  }
  return byName;
}
