import type { Circus } from "@jest/types";
import type { DeclaredTest } from "../builder/emitter";
import type { Verdict } from "../cases/trial";
import { resetSnapshots } from "../host/internals/reruns";
import { LONGEST_DELAY } from "../lifecycle/steps/clock";
import { drive, type Steps } from "../lifecycle/steps/drive";
import { provisionsOf } from "../model/context";
import { errorAt } from "../model/site";
import { execute, executeCases } from "./execute";
import type { Services } from "./services";

/** One of our tests as Jest runs it. The lifecycle runs inside Jest's test function, so `around` can wrap the body. */
export class FixtureTest {
  /** Set by the `add_test` event. */
  entry!: Circus.TestEntry;
  #timeout: number | undefined;
  #hasStarted: boolean = false;
  #skipped: boolean = false;
  #earlyVerdict: Verdict | undefined;
  /** Why the test is being retried. */
  #firstErrors: Circus.TestEntry["errors"] | undefined;

  /** The function that Jest calls. */
  readonly run = (): undefined | Promise<undefined> => {
    if (this.#startsEarly) return this.#runEarly();
    this.entry.timeout = this.#timeout;
    const verdict = this.#earlyVerdict ?? drive(this.#start());
    this.#earlyVerdict = undefined;
    return verdict instanceof Promise
      ? verdict.then((settled) => this.#report(settled))
      : this.#report(verdict);
  };

  constructor(
    readonly declared: DeclaredTest,
    private readonly services: Services,
  ) {
    this.#timeout = declared.timeout;
  }

  /** At `test_started`. Jest runs no hooks for a concurrent test, which leaves them for us to run round each case. */
  prepare(): void {
    if (this.declared.cases && this.services.file.options.jestHooksPerCase) this.entry.concurrent = true;
  }

  /** At `test_fn_start`. */
  start(): void | Promise<void> {
    this.entry.concurrent = this.declared.concurrent;
    if (this.#startsEarly) return this.#awaitEarlyRun();
    this.#skipped = false;
    // Each step has a limit of its own. Jest's, on the whole, would cut the tear-down short.
    this.#timeout = this.entry.timeout;
    this.entry.timeout = LONGEST_DELAY;
  }

  /** At `test_done`. Returns true if the test skipped itself. */
  finish(): boolean {
    const { entry, services } = this;
    entry.timeout = this.#timeout;
    entry.failing = this.declared.failing;
    if (entry.errors.length > 0) {
      entry.errors = entry.errors
        .filter((error) => !(this.#skipped && services.expectState.isAssertionCountError(error)))
        .map((error) => services.presenter.withoutOwnFrames(error));
    }
    // A skip on a retry does not undo the failure.
    if (this.#skipped && entry.errors.length === 0 && this.#firstErrors)
      entry.errors = this.#firstErrors.slice();
    this.#firstErrors = entry.errors.length > 0 ? (this.#firstErrors ?? entry.errors.slice()) : undefined;
    if (!this.#skipped || entry.errors.length > 0) return false;
    entry.status = "skip";
    return true;
  }

  /** Jest 29 calls a concurrent test before any of its events, and keeps that promise even for retries. */
  get #startsEarly(): boolean {
    return this.declared.concurrent && !this.#hasStarted && this.services.file.jest.major === 29;
  }

  async #runEarly(): Promise<undefined> {
    this.#earlyVerdict = await drive(this.#start());
  }

  async #awaitEarlyRun(): Promise<void> {
    await (this.entry.fn as () => unknown)();
    this.entry.fn = this.run;
    this.#hasStarted = true;
    // After a failed beforeAll, Jest will not call the test, so its own failures would be lost.
    if (this.entry.errors.length > 0) {
      this.entry.errors.push(...this.services.presenter.present(this.#earlyVerdict?.failures ?? []));
    }
    return this.start();
  }

  #start(): Steps<Verdict> {
    const { concurrent, retries } = this.declared;
    const attempt = Math.max(1, this.entry.invocations);
    return concurrent && retries ? this.#executeWithRetries(attempt, retries) : this.#execute(attempt);
  }

  /** Jest cannot be made to run a concurrent test again, and it has no hooks to run for one. */
  *#executeWithRetries(first: number, retries: number): Steps<Verdict> {
    const { entry, services } = this;
    let verdict = yield* this.#execute(first);
    for (let retry = 1; retry <= retries; retry++) {
      const errors = this.#errorsOf(verdict);
      if (errors.length === 0) break;
      entry.retryReasons.push(...errors);
      entry.invocations++;
      resetSnapshots(services.expectState.snapshotState, entry);
      const next = yield* this.#execute(first + retry);
      // A skip on a retry does not undo the failure.
      if (!next.skip || next.failures.length > 0) verdict = next;
    }
    return verdict;
  }

  #errorsOf({ failures, skip }: Verdict): Error[] {
    const { failing, body } = this.declared;
    if (failing && failures.length === 0 && !skip)
      return [errorAt(body.site, "It passed, but was supposed to fail.")];
    return this.services.presenter.present(failing ? failures.filter(({ inBody }) => !inBody) : failures);
  }

  #execute(attempt: number): Steps<Verdict> {
    const { name, levels, body, cases, concurrent } = this.declared;
    const timeout = this.#timeout || this.services.state.testTimeout;
    const plan = { name, levels, body, timeout, attempt, provisions: provisionsOf(body.context) };
    return cases
      ? executeCases(this.services, plan, this.entry, cases)
      : execute(this.services, plan, concurrent);
  }

  #report({ failures, skip }: Verdict): undefined {
    const { entry } = this;
    if (!this.declared.concurrent) this.services.running.alone = undefined;
    this.#skipped = skip !== undefined;
    if (failures.length === 0 && !skip) return;
    const unexpected = this.declared.failing ? failures.filter(({ inBody }) => !inBody) : failures;
    if (unexpected.length === 0 && !skip) throw new Error("The body failed, as test.failing expects.");
    this.services.watchers.logs?.showCases(
      entry,
      unexpected.map(({ output }) => output),
    );
    // From here on, Jest must not invert the result.
    entry.failing = false;
    const errors = this.services.presenter.present(unexpected);
    const last = errors.pop();
    entry.errors.push(...errors);
    // Thrown, so that other handlers get their test_fn_failure event.
    if (last) throw last;
  }
}
