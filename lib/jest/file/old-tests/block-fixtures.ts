import type { Circus } from "@jest/types";
import { LONGEST_DELAY } from "../../../core/lifecycle/steps/clock";
import type { Definition } from "../../../core/model/context";
import { addOutermostHook, testsIn, willRun, withdrawEverywhere } from "../../../host/circus/entries";
import { markerError } from "../../../util/errors";
import type { FileServices } from "../services";

const NOT_BUILT: Error = markerError("The fixture of forAllTests() was not built, so this hook cannot run.");

interface BlockFixture {
  readonly definition: Definition;
  outcome?: { readonly value: unknown } | "not built";
}

/**
 * Builds the fixtures of `forAllTests` ahead of their block's hooks. Each test asks for them too, as for those of
 * `forEachTest`, and so reports a build that has failed or skipped.
 */
export class BlockFixtures {
  readonly #unopened: Map<Circus.DescribeBlock, BlockFixture[]> = new Map();

  constructor(private readonly services: FileServices) {}

  /** For the block that is being declared. `forTest` gives the running test's value, or says why there is none. */
  declare(definition: Definition, forTest: () => unknown): () => unknown {
    const block = this.services.state.currentDescribeBlock;
    const fixture: BlockFixture = { definition };
    this.#unopened.set(block, [...(this.#unopened.get(block) ?? []), fixture]);
    return () => {
      const { outcome } = fixture;
      if (typeof outcome === "object") return outcome.value;
      const type = this.services.running.hook?.type;
      if (outcome && (type === "beforeAll" || type === "afterAll")) throw NOT_BUILT;
      return forTest();
    };
  }

  /** It is a hook, because Jest 30 refuses `require` outside hooks and tests. */
  open(block: Circus.DescribeBlock): void {
    const fixtures = this.#unopened.get(block);
    if (!fixtures) return;
    this.#unopened.delete(block);
    const { state, scopes } = this.services;
    const build = async (): Promise<void> => {
      let isWanted = testsIn(block).some((entry) => willRun(entry, state));
      for (const fixture of fixtures) {
        const asked =
          isWanted &&
          scopes.ask(fixture.definition, undefined).then(
            (value) => ({ value }),
            () => undefined,
          );
        fixture.outcome = (await asked) || "not built";
        isWanted = fixture.outcome !== "not built";
      }
    };
    addOutermostHook(block, "beforeAll", build, LONGEST_DELAY);
  }

  /** A hook that stopped for want of its fixture has nothing to add, and must not fail tests that are only skipped. */
  excuse(error: unknown): void {
    if (error === NOT_BUILT) withdrawEverywhere(this.services.state, NOT_BUILT);
  }
}
