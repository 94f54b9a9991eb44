import type { Circus } from "@jest/types";
import { siteOfEntry, testsIn } from "../../host/internals/entries";
import { newContext, provisionsOf, type Context, type Step } from "../../model/context";
import { callAsJest } from "../call-as-jest";
import { FixtureTest } from "../fixture-test";
import type { Services } from "../services";
import { explainMistakenTest } from "./mistaken-tests";
import { ProvidedTests } from "./provided-tests";

/** Jest's own tests in a file that uses fixtures: where each stands, and what `forEachTest` gives it. */
export class OldTests {
  /** For the blocks that were open when the file first used us, and the tests declared since. */
  readonly #contexts: Map<Circus.TestEntry | Circus.DescribeBlock, Context> = new Map();
  provided: ProvidedTests | undefined;

  constructor(
    private readonly services: Services,
    private readonly fixtureTests: Map<Circus.TestEntry, FixtureTest>,
  ) {}

  place(node: Circus.TestEntry | Circus.DescribeBlock, context: Context): void {
    this.#contexts.set(node, context);
  }

  /** Once all is declared, and before Jest 29 starts its concurrent tests. */
  prepare(): void {
    for (const entry of testsIn(this.services.state.rootDescribeBlock)) {
      if (this.fixtureTests.has(entry) || entry.mode === "todo") continue;
      const context = this.#contextOf(entry);
      if (!context || !provisionsOf(context)) continue;
      const body: Step = {
        kind: "test",
        name: entry.name,
        context,
        site: siteOfEntry(entry),
        callback: () => undefined,
      };
      if (entry.concurrent) this.#adopt(entry, body);
      else (this.provided ??= new ProvidedTests(this.services)).add(entry, body);
    }
  }

  /** At `test_done`. Returns true if the test skipped itself. */
  finish(entry: Circus.TestEntry): boolean {
    const isSkipped = this.provided?.finish(entry) ?? false;
    explainMistakenTest(entry, this.#contexts.get(entry), this.services.warnings);
    return isSkipped;
  }

  #contextOf(entry: Circus.TestEntry): Context | undefined {
    const contextOf = (node: Circus.TestEntry | Circus.DescribeBlock): Context | undefined => {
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

  /** Jest runs no hooks for a concurrent test, so it runs as a fixture test with no levels of its own. */
  #adopt(entry: Circus.TestEntry, body: Step): void {
    const { file, realm } = this.services;
    const { name, fn, timeout, failing } = entry;
    const callback = (): unknown => callAsJest(file.jest, fn, realm.Object.create(null) as object);
    const levels = [newContext(undefined, "run", undefined)];
    const test = new FixtureTest(
      {
        name,
        mode: "run",
        timeout,
        retries: undefined,
        failing,
        concurrent: true,
        levels,
        body: { ...body, callback },
        cases: undefined,
      },
      this.services,
    );
    test.entry = entry;
    entry.fn = test.run;
    this.fixtureTests.set(entry, test);
  }
}
