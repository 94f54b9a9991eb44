import type { Circus } from "@jest/types";
import { types } from "node:util";
import {
  autoFixturesOf,
  hasFixture,
  levelsOf,
  newContext,
  subjectOf,
  type Context,
  type Step,
} from "../../../core/model/context";
import { errorAt } from "../../../core/model/site";
import { addErrors, configure, siteOfEntry, testsIn, type TestEntry } from "../../../host/circus/entries";
import { originalOf } from "../../../host/circus/reruns";
import type { FixtureTest } from "../fixture-test";
import type { AttemptReport } from "../results";
import type { FileServices } from "../services";
import { AutoFixtures } from "./auto-fixtures";

/** Jest's own tests in a file that uses fixtures: where each stands, and what `forEachTest` gives it. */
export class OldTests {
  /** For the blocks that were open when the file first used us, and the tests declared since. */
  readonly #contexts: Map<TestEntry | Circus.DescribeBlock, Context> = new Map();
  /** The tests that `forEachTest` or `strict` applies to, each with a step that stands for its body. */
  readonly #bodies: Map<TestEntry, Step> = new Map();
  /** Their functions as they were declared. */
  readonly #functions: Map<TestEntry, Circus.TestFn> = new Map();
  readonly #fixtures: Map<TestEntry, AutoFixtures> = new Map();
  /** Whether `forEachTest` applies to a concurrent test. */
  hasConcurrent = false;

  constructor(
    private readonly services: FileServices,
    private readonly fixtureTests: ReadonlyMap<TestEntry, FixtureTest>,
  ) {}

  place(node: TestEntry | Circus.DescribeBlock, context: Context): void {
    this.#contexts.set(node, context);
  }

  /** Once all is declared, and before Jest 29 starts its concurrent tests. */
  prepare(): void {
    const { strict } = this.services.file.options;
    for (const entry of testsIn(this.services.state.rootDescribeBlock)) {
      if (this.fixtureTests.has(entry) || entry.mode === "todo") continue;
      const context = this.#contextOf(entry);
      if (!context || !(strict || autoFixturesOf(context))) continue;
      const body: Step = {
        kind: "test",
        name: entry.name,
        context,
        site: siteOfEntry(entry),
        callback: () => undefined,
      };
      this.#bodies.set(entry, body);
      this.#functions.set(entry, entry.fn);
      this.#wrapFunction(entry, entry.concurrent);
    }
  }

  canAsk(entry: TestEntry): boolean {
    return this.#bodies.has(entry);
  }

  /** For the run of another variant. */
  copy(copy: TestEntry): void {
    const original = originalOf(copy);
    this.#bodies.set(copy, this.#bodies.get(original) as Step);
    configure(copy, { fn: this.#functions.get(original) });
    this.#wrapFunction(copy, original.concurrent);
  }

  #wrapFunction(entry: TestEntry, isConcurrent: boolean): void {
    if (this.services.file.options.strict) configure(entry, { fn: this.#withResultChecked(entry) });
    if (!isConcurrent) return;
    this.hasConcurrent = true;
    const body = this.#bodies.get(entry) as Step;
    configure(entry, {
      fn: this.#startsEarly(entry) ? this.#withOwnFixtures(entry, body) : this.#withTestEntered(entry),
    });
  }

  /** The fixtures of the attempt that is under way. */
  fixturesOf(entry: TestEntry | undefined): AutoFixtures | undefined {
    return entry && this.#fixtures.get(entry);
  }

  /** At `test_started`. */
  start(entry: TestEntry): void {
    refuseBelowHook(entry, this.#contexts.get(entry));
    const body = this.#bodies.get(entry);
    // The copy of a concurrent test runs alone, but has no hooks either.
    if (body && originalOf(entry).concurrent) configure(entry, { concurrent: true });
    if (body && !this.#startsEarly(entry))
      this.#fixtures.set(entry, new AutoFixtures(this.services, entry, body));
  }

  /** At `test_fn_start`. Jest runs no hooks for a concurrent test, so its fixtures are built here. */
  beforeBody(entry: TestEntry): void | Promise<void> {
    if (entry.concurrent && entry.errors.length === 0) return this.fixturesOf(entry)?.setUp();
  }

  /** At `test_done`. */
  finish(entry: TestEntry): AttemptReport | undefined {
    explainMistakenTest(entry, this.#contexts.get(entry));
    const result = this.fixturesOf(entry)?.finish();
    // Jest 29 does not run a concurrent test again, but reports its one result for each retry.
    if (!this.#startsEarly(entry)) this.#fixtures.delete(entry);
    return result;
  }

  #contextOf(entry: TestEntry): Context | undefined {
    const contextOf = (node: TestEntry | Circus.DescribeBlock): Context | undefined => {
      const known = this.#contexts.get(node);
      const parent = known ? undefined : node.parent && contextOf(node.parent);
      if (!parent || node.type === "test") return known ?? parent;
      // A block that had ended before the file first used us.
      const context = newContext(node.name, "run", { ...parent, children: [] });
      this.#contexts.set(node, context);
      return context;
    };
    return contextOf(entry);
  }

  #startsEarly(entry: TestEntry): boolean {
    return (
      entry.concurrent &&
      entry === originalOf(entry) &&
      this.services.file.jest.startsConcurrent === "before its events"
    );
  }

  #withResultChecked(entry: TestEntry): Circus.TestFn {
    return new Proxy(entry.fn, {
      apply: (fn, self, args): unknown => {
        const fixtures = this.fixturesOf(entry);
        const result: unknown = Reflect.apply(fn, self, args);
        return types.isPromise(result) ? result.then((value) => fixtures?.checkResolved(value)) : result;
      },
    });
  }

  /** A proxy, because Jest goes by a function's length and kind. */
  #withTestEntered(entry: TestEntry): Circus.TestFn {
    return new Proxy(entry.fn, {
      apply: (fn, self, args): unknown => {
        this.services.running.enter(entry);
        return Reflect.apply(fn, self, args);
      },
    });
  }

  /** With no event to go by, the fixtures are built and closed round the function, which Jest 29 merely calls. */
  #withOwnFixtures(entry: TestEntry, body: Step): () => Promise<unknown> {
    const fn = this.#withTestEntered(entry) as () => unknown;
    return async () => {
      const fixtures = new AutoFixtures(this.services, entry, body);
      this.#fixtures.set(entry, fixtures);
      await fixtures.setUp();
      try {
        return fixtures.isReady ? await fn() : undefined;
      } catch (error) {
        if (!entry.failing) fixtures.earlyErrors.push(error);
        throw error;
      } finally {
        // It is waited for at the test's events, where Jest's time limit does not run.
        void fixtures.tearDown();
      }
    };
  }
}

/** Jest's own test gets none of the builder's hooks, so it would pass without the set-up and the checks in them. */
export function refuseBelowHook(entry: TestEntry, context: Context | undefined): void {
  const hook = (context ? levelsOf(context) : [])
    .flatMap(({ befores, afters, arounds }) => [...befores, ...afters, ...arounds])
    .find(({ kind }) => kind !== "updateFixture");
  if (hook) refuse(entry, `${subjectOf(hook)} would not run for it`);
}

/** Jest hands its own tests `done`, which a test below a fixture may have taken for that fixture. */
export function explainMistakenTest(entry: TestEntry, context: Context | undefined): void {
  if (entry.errors.length === 0 || entry.fn.length === 0 || entry.seenDone || !hasFixture(context)) return;
  refuse(entry, "its parameter is Jest's done, not the fixture");
}

function refuse(entry: TestEntry, consequence: string): void {
  const message = `The test "${entry.name}" was declared by Jest's own function, so ${consequence}. Take it or test from the builder, as in ({ it }) => ….`;
  addErrors(entry, [errorAt(siteOfEntry(entry), message)]);
}
