import type { Circus } from "@jest/types";
import { errorsOf, thrownIn } from "../../host/internals/entries";
import { afterEachHooksOf, afterJestsResets, mute } from "../../host/internals/hooks";
import { finishChecks } from "../../lifecycle/checks/unfinished";
import { Info } from "../../lifecycle/info";
import { closeNamed, provide } from "../../lifecycle/lifecycle";
import { LONGEST_DELAY } from "../../lifecycle/steps/clock";
import { drive, type Steps } from "../../lifecycle/steps/drive";
import { Run } from "../../lifecycle/steps/run";
import { SkipSignal } from "../../lifecycle/steps/skip";
import { provisionsOf, type Step } from "../../model/context";
import { NOT_SET_UP } from "../errors/running-tests";
import type { Services } from "../services";

interface Current {
  readonly entry: Circus.TestEntry;
  readonly run: Run;
  readonly t: Info;
  readonly afterEach: readonly Circus.Hook[];
  /** Puts Jest's hooks back as they were. */
  readonly undo: (() => void)[];
}

/** Builds and closes the fixtures of `forEachTest` round Jest's own tests, which run one at a time. */
export class ProvidedTests {
  readonly #bodies: Map<Circus.TestEntry, Step> = new Map();
  /** Why each test is being retried. */
  readonly #firstErrors: Map<Circus.TestEntry, Circus.TestEntry["errors"]> = new Map();
  #current: Current | undefined;

  constructor(private readonly services: Services) {}

  add(entry: Circus.TestEntry, body: Step): void {
    this.#bodies.set(entry, body);
  }

  /** At `test_started`. */
  start(entry: Circus.TestEntry): void {
    const body = this.#bodies.get(entry);
    if (!body) return;
    const { state, surroundings, running } = this.services;
    const [timeout, provisions] = [entry.timeout || state.testTimeout, provisionsOf(body.context)];
    const run = new Run(
      { name: entry.name, levels: [], body, timeout, attempt: entry.invocations, provisions },
      surroundings,
    );
    const current: Current = { entry, run, t: new Info(run), afterEach: afterEachHooksOf(entry), undo: [] };
    running.old = this.#current = current;
    current.undo.push(
      afterJestsResets(state.rootDescribeBlock, () => drive(this.#setUp(current)), LONGEST_DELAY),
    );
  }

  /** After a test's function or one of its hooks, where Jest still allows `require`. A hook of our own would cost more. */
  closeAfter(entry: Circus.TestEntry | undefined, hook: Circus.Hook | undefined): void | Promise<void> {
    const current = this.#current;
    if (current && entry === current.entry && hook === current.afterEach.at(-1))
      return drive(this.#tearDown(current));
  }

  /** At `test_done`. Jest sends no event after a function that it does not call. */
  closeIfOpen(entry: Circus.TestEntry): void | Promise<void> {
    if (entry === this.#current?.entry && !this.#current.run.levelsClosed)
      return drive(this.#tearDown(this.#current));
  }

  /** At `test_done`. Returns true if the test skipped itself. */
  finish(entry: Circus.TestEntry): boolean {
    if (entry !== this.#current?.entry) return false;
    const { run, undo } = this.#current;
    const { running, presenter, expectState } = this.services;
    running.old = this.#current = undefined;
    for (const step of undo) step();
    run.end();
    const wasSetUp = !entry.errors.includes(NOT_SET_UP);
    const counts = (error: unknown): boolean =>
      error !== NOT_SET_UP &&
      !(run.skip && SkipSignal.read(error)) &&
      !((run.skip || !wasSetUp) && expectState.isAssertionCountError(error));
    const [own, ours] = [
      errorsOf(entry).filter((error) => counts(thrownIn(error))),
      presenter.present(run.failures),
    ];
    entry.errors = wasSetUp ? [...own, ...ours] : [...ours, ...own];
    // A skip on a retry does not undo the failure.
    if (run.skip && entry.errors.length === 0) entry.errors = this.#firstErrors.get(entry)?.slice() ?? [];
    if (entry.errors.length === 0) this.#firstErrors.delete(entry);
    else if (!this.#firstErrors.has(entry)) this.#firstErrors.set(entry, entry.errors.slice());
    if (!run.skip || entry.errors.length > 0) return false;
    entry.status = "skip";
    return true;
  }

  *#setUp(current: Current): Steps<void> {
    const { entry, run, t } = current;
    const isReady = yield* provide(run, t);
    run.turn = undefined;
    if (isReady) return;
    entry.errors.push(NOT_SET_UP);
    // No beforeEach has run, and an afterEach that missed its work would fail a test that was only skipped.
    if (run.skip) current.undo.push(mute(current.afterEach));
  }

  *#tearDown({ entry, run, t }: Current): Steps<void> {
    const timeOut = entry.errors
      .map(thrownIn)
      .find((error) => typeof error === "string" && error.startsWith("Exceeded timeout"));
    if (timeOut) run.abortController.abort(new run.surroundings.realm.Error(timeOut as string));
    if (run.checks) yield* finishChecks(run);
    run.bodyEnded = true;
    yield* closeNamed(run, t);
  }
}
