import type { DeclaredTest } from "../builder/emitter";
import type { Verdict } from "../cases/case-runner";
import { isMachineryFrame } from "../diagnostics/stack";
import { addErrors, configure, type TestEntry } from "../host/internals/test-entry";
import { LONGEST_DELAY } from "../lifecycle/steps/clock";
import { drive } from "../lifecycle/steps/coroutine";
import { autoFixturesOf } from "../model/context";
import { removeOwnFrames } from "../util/own-frames";
import type { AttemptResult } from "./errors/verdicts";
import { execute, executeCases } from "./execute";
import type { Services } from "./services";

/** One of our tests as Jest runs it. The lifecycle runs inside Jest's test function, so `around` can wrap the body. */
export class FixtureTest {
  /** Set by the emitter, once Jest has made it. */
  entry!: TestEntry;
  #timeout: number | undefined;
  #isSkipped: boolean = false;
  /** Jest 29 calls a concurrent test before any of its events, and keeps that promise even for retries. */
  #startsEarly: boolean;
  #earlyVerdict: Verdict | undefined;

  /** The function that Jest calls. */
  readonly run = (): undefined | Promise<undefined> => {
    if (this.#startsEarly) return this.#runEarly();
    configure(this.entry, { timeout: this.#timeout });
    const verdict = this.#earlyVerdict ?? this.#execute();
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
    this.#startsEarly = declared.concurrent && services.file.jest.startsConcurrent === "before its events";
  }

  /**
   * At `test_started`. Jest runs no hooks for a test that is marked concurrent. That is right for the retry of a
   * concurrent test, which runs alone, and for cases round each of which we run the hooks.
   */
  prepare(): void {
    const { cases, concurrent } = this.declared;
    if (concurrent || (cases && this.services.file.options.jestHooksPerCase))
      configure(this.entry, { concurrent: true });
  }

  /** At `test_fn_start`. */
  start(): void | Promise<void> {
    if (this.#startsEarly) return this.#awaitEarlyRun();
    this.#isSkipped = false;
    this.#timeout = this.entry.timeout;
    // Each step has a limit of its own. Jest's, on the whole, would cut the tear-down short.
    configure(this.entry, { concurrent: this.declared.concurrent, timeout: LONGEST_DELAY });
  }

  /** At `test_done`. */
  finish(): AttemptResult {
    configure(this.entry, { timeout: this.#timeout, failing: this.declared.failing });
    return {
      errors: this.entry.errors.map((error) => removeOwnFrames(error, isMachineryFrame)),
      isSkipped: this.#isSkipped,
      stoppedEarly: this.#isSkipped,
    };
  }

  async #runEarly(): Promise<undefined> {
    this.#earlyVerdict = await this.#execute();
  }

  async #awaitEarlyRun(): Promise<void> {
    const { entry } = this;
    await (entry.fn as () => unknown)();
    configure(entry, { fn: this.run });
    this.#startsEarly = false;
    // After a failed beforeAll, Jest will not call the test, so its own failures would be lost.
    if (entry.errors.length > 0)
      addErrors(entry, this.services.presenter.present(this.#earlyVerdict?.failures ?? []));
    return this.start();
  }

  #execute(): Verdict | Promise<Verdict> {
    const { entry, services } = this;
    const { name, levels, body, cases } = this.declared;
    const plan = {
      name,
      levels,
      body,
      test: entry,
      timeout: this.#timeout || services.state.testTimeout,
      attemptNumber: Math.max(1, entry.invocations),
      autoFixtures: autoFixturesOf(body.context),
    };
    return drive(cases ? executeCases(services, plan, entry, cases) : execute(services, plan, entry));
  }

  #report({ failures, skip }: Verdict): undefined {
    const { entry } = this;
    this.services.running.setAttempt(entry, undefined);
    this.#isSkipped = skip !== undefined;
    if (failures.length === 0 && !skip) return;
    const unexpected = this.declared.failing ? failures.filter(({ inBody }) => !inBody) : failures;
    if (unexpected.length === 0 && !skip) throw new Error("The body failed, as test.failing expects.");
    this.services.watchers.logs?.show(
      entry,
      unexpected.map(({ output }) => output),
    );
    // From here on, Jest must not invert the result.
    configure(entry, { failing: false });
    const errors = this.services.presenter.present(unexpected);
    const last = errors.pop();
    addErrors(entry, errors);
    // Thrown, so that other handlers get their test_fn_failure event.
    if (last) throw last;
  }
}
