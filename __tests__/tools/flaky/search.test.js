const fc = require("fast-check");

const { FileSearch } = globalThis.requireBuilt("tools/flaky/search/file-search");
const { mistakeIn, shuffledOrder } = globalThis.requireBuilt("tools/flaky/search/orders");
const { SeededRandom } = globalThis.requireBuilt("core/lifecycle/random");

const { findSmallest } = globalThis.requireBuilt("tools/flaky/search/smallest");

/** Searches a suite whose tests are functions of the sandbox's state and the trial. They return whether they fail, or "exits". */
async function search(bodies, { seed = 1, blocksOf = () => [], earlier = [], ...options } = {}) {
  const tests = bodies.map((_, index) => ({
    titles: [index + 1],
    blocks: blocksOf(index),
    willRun: true,
    isConcurrent: false,
  }));
  let trials = 0;
  const runTrial = async ({ order = tests.map((_, index) => index + 1), seed, after = ["a"], slowdown }) => {
    trials++;
    expect(mistakeIn(order, tests)).toBeUndefined();
    const state = {};
    const observations = new Map();
    for (const position of order) {
      const result = bodies[position - 1](state, { seed, after, slowdown });
      observations.set(position, {
        order,
        seed,
        after,
        slowdown,
        hasFailed: Boolean(result),
        titles: [position],
      });
      if (result === "exits") return { tests, observations, fatal: [position] };
    }
    return { tests, observations };
  };
  const fileSearch = new FileSearch("a", { runs: 6, seed, ...options }, []);
  if (earlier.length > 0) fileSearch.add(await runTrial({ seed, after: earlier }));
  await fileSearch.explore(runTrial);
  const explored = trials;
  const findings = (await fileSearch.diagnose(runTrial)).map(({ test, others, ...rest }) => ({
    ...rest,
    test: test[0],
    others: others.flat(),
  }));
  return { findings, trials, narrowing: trials - explored };
}

const innocent = () => {};
const sets =
  (name, value = 1) =>
  (state) =>
    void (state[name] = value);

test("in generated suites, only planted tests are accused, and by their own victims", async () => {
  const verdicts = {};
  const check = fc.asyncProperty(fc.noBias(fc.nat()), fc.nat(30), async (seed, innocents) => {
    const random = SeededRandom.from(seed, 999);
    const toss = (chance) => () => random.fraction() < chance;
    let runs = 0;
    const roles = {
      polluter: sets("a"),
      cleaner: sets("a", 0),
      victim: (state) => state.a === 1,
      "first of a pair": sets("b"),
      "second of a pair": sets("c"),
      "pair's victim": (state) => state.b + state.c === 2,
      "set-up": sets("d"),
      needy: (state) => !state.d,
      "unsteady polluter": (state) => void (state.e = toss(0.9)()),
      "its victim": (state) => state.e === true,
      "victim that also tosses": (state) => state.a === 1 || toss(0.1)(),
      coin: toss(0.5),
      "seldom fails": toss(0.15),
      "every second time": () => runs++ % 2 === 1,
      broken: () => true,
      ...Object.fromEntries(Array.from({ length: innocents }, (_, n) => [`innocent ${n}`, innocent])),
    };
    const culprits = {
      victim: ["fails-after", "polluter"],
      "victim that also tosses": ["fails-after", "polluter"],
      "pair's victim": ["fails-after", "first of a pair", "second of a pair"],
      needy: ["needs", "set-up"],
      "its victim": ["fails-after", "unsteady polluter"],
    };
    const names = Object.keys(roles)
      .map((name) => [random.fraction(), name])
      .sort(([a], [b]) => a - b)
      .map(([, name]) => name);
    const { findings } = await search(
      names.map((name) => roles[name]),
      { seed, alone: true, blocksOf: (index) => (index % 10 < 6 ? [Math.floor(index / 10)] : []) },
    );
    for (const { test, verdict, others } of findings) {
      const name = names[test - 1];
      (verdicts[name] ??= new Set()).add(verdict);
      if (others.length > 0)
        expect([verdict, ...others.map((other) => names[other - 1]).sort()]).toEqual(culprits[name]);
    }
  });
  await fc.assert(check, { seed: 1, numRuns: 60, endOnFailure: true });
  const sorted = Object.fromEntries(Object.entries(verdicts).map(([name, all]) => [name, [...all].sort()]));
  expect(sorted).toEqual({
    victim: ["fails-after"],
    "pair's victim": ["fails-after"],
    needy: ["needs"],
    broken: ["always-fails"],
    coin: ["flaky"],
    "every second time": ["flaky"],
    ...Object.fromEntries(
      ["its victim", "victim that also tosses"].map((name) => [
        name,
        expect.arrayContaining(["fails-after", "flaky"]),
      ]),
    ),
    "seldom fails": expect.arrayContaining(["flaky"]),
  });
});

test.each([
  [1000, 42],
  [8000, 45],
])("one culprit among %i tests takes at most %i trials", async (size, most) => {
  for (const at of [1, size / 4, size / 2 + 1, size - 1]) {
    const bodies = Array(size)
      .fill(innocent)
      .with(0, (state) => state.a === 1)
      .with(at, sets("a"));
    const { findings, trials } = await search(bodies);
    expect(findings).toMatchObject([{ test: 1, verdict: "fails-after", others: [at + 1] }]);
    expect(trials).toBeLessThanOrEqual(most);
  }
});

test("a test that failed only once accuses none, and one that needs too many is given up", async () => {
  let runs = 0;
  expect((await search([innocent, () => ++runs === 2, innocent])).findings).toMatchObject([
    { verdict: "not-reproduced", others: [], failed: 1 },
  ]);
  const counts = (state) => void (state.n = (state.n ?? 0) + 1);
  const { findings, trials } = await search([...Array(60).fill(counts), (state) => state.n === 60]);
  expect([findings, trials]).toMatchObject([[{ verdict: "not-reproduced", others: [] }], 156]);
});

test("a test that ends the process is not taken for what a later one needs", async () => {
  const { findings } = await search([sets("a"), (state) => !state.a && "exits", (state) => !state.a]);
  expect(findings).toMatchObject([2, 3].map((test) => ({ test, verdict: "needs", others: [1] })));
});

test("shuffles differ by their seed and number, and move blocks too", () => {
  const tests = [[0], [0, 1], [0, 1], [], [2], [2]].map((blocks) => ({ blocks, willRun: true }));
  const orders = Array.from({ length: 40 }, (_, n) => shuffledOrder(tests, n >> 2, n % 4));
  expect(orders.map((order) => mistakeIn(order, tests))).toEqual(Array(40).fill(undefined));
  expect(new Set(orders.map(([first]) => first)).size).toBe(6);
  expect(shuffledOrder(tests, 0, 1)).toEqual(orders[1]);
});

test("one polluting file among 200 is found in at most 20 trials", async () => {
  const earlier = Array.from({ length: 199 }, (_, index) => `file ${index}`);
  for (const polluter of [earlier[0], earlier[77], earlier[198]]) {
    const { findings, narrowing } = await search([(_, { after }) => after.includes(polluter)], { earlier });
    expect(findings).toMatchObject([{ verdict: "fails-after-file", failure: { after: [polluter] } }]);
    expect(narrowing).toBeLessThanOrEqual(20);
  }
});

test("the smallest set has all that is needed, and nothing else", () =>
  fc.assert(
    fc.asyncProperty(fc.uniqueArray(fc.nat(39), { minLength: 1, maxLength: 4 }), async (needed) => {
      const isEnough = async (some) => needed.every((each) => some.includes(each));
      expect(await findSmallest([...Array(40).keys()], [], isEnough)).toEqual(
        needed.toSorted((a, b) => a - b),
      );
    }),
    { seed: 1 },
  ));

test.each([
  ["the first", 1, {}],
  ["a later", 4, {}],
  ["a repeated run's", 20, { repeat: 30 }],
])("a test that fails only with %s seed is reported with that one", async (_, failing, options) => {
  const { findings } = await search([innocent, (_, { seed }) => seed === failing], options);
  expect(findings).toMatchObject([{ test: 2, verdict: "depends-on-seed", failure: { seed: failing } }]);
});

test("a test that fails only where its own file has run before is not accused", async () => {
  expect((await search([(_, { after }) => after.includes("a")])).findings).toEqual([]);
});

test("what earlier trials have left in the process does not decide the verdict", async () => {
  let isSpoilt = false;
  const reads = (state, { after }) => state.a === 1 || (isSpoilt && after.length > 0);
  const spoils = (state) => void ((isSpoilt = true), (state.a = 1));
  const { findings } = await search([reads, innocent, spoils]);
  expect(findings).toMatchObject([{ test: 1, verdict: "fails-after", others: [3] }]);
});

test("only a test that passes at full speed fails when slow", async () => {
  const { findings } = await search([(_, { slowdown }) => slowdown, () => true, innocent], { slowdown: 4 });
  expect(findings.map(({ verdict }) => verdict)).toEqual(["fails-when-slow", "always-fails"]);
});
