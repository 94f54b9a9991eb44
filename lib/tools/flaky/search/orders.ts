import { SeededRandom } from "../../../core/lifecycle/random";
import type { TestSummary } from "../../../jest/run/executor/protocol";
import type { Order } from "./trials";

export function declaredOrder(tests: readonly TestSummary[]): Order {
  return tests.flatMap(({ willRun }, index) => (willRun ? index + 1 : []));
}

/** The tests of a block stay together, so that its `beforeAll` and `afterAll` run once. */
export function shuffledOrder(tests: readonly TestSummary[], seed: number, run: number): Order {
  const random = SeededRandom.from(seed, run);
  const ofBlocks = new Map<number, number>();
  const drawFor = (block: number): number =>
    ofBlocks.get(block) ?? (ofBlocks.set(block, random.fraction()).get(block) as number);
  const drawn = declaredOrder(tests).map((position) => ({
    position,
    draws: [...(tests[position - 1]?.blocks ?? []).map(drawFor), random.fraction()],
  }));
  const compare = (a: readonly number[], b: readonly number[]): number =>
    a.map((draw, at) => draw - (b[at] ?? 0)).find((difference) => difference !== 0) ?? 0;
  return drawn.sort((a, b) => compare(a.draws, b.draws)).map(({ position }) => position);
}

/** What is wrong with an order that a user has asked for, if anything. */
export function mistakeIn(order: Order, tests: readonly TestSummary[]): string | undefined {
  const left = new Set<number>();
  let open: readonly number[] = [];
  for (const position of order) {
    const test = tests[position - 1];
    if (!test)
      return `there is no test ${position}, as the file has ${tests.length}. They are numbered from 1 as declared.`;
    if (!test.willRun) return `test ${position} is skipped, by .skip, .todo, .only or -t. Leave it out.`;
    for (const block of open) if (!test.blocks.includes(block)) left.add(block);
    if (test.blocks.some((block) => left.has(block)))
      return `test ${position} is in a describe block that has ended by then. Keep the tests of a block together.`;
    open = test.blocks;
  }
  return undefined;
}
