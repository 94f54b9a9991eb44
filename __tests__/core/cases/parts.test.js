const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { rootContext } = require("minutest-jest");

const fc = globalThis.requireOutside("fast-check");
const { asCode } = globalThis.requireBuilt("core/cases/as-code");
const { KeptCase } = globalThis.requireBuilt("core/cases/kept-case");
const { faultOf } = globalThis.requireBuilt("core/cases/shrink");
const { globalSettingsReader } = globalThis.requireBuilt("jest/file/fast-check-settings");
const { Sequences } = globalThis.requireBuilt("core/cases/sequences");
const { SeededRandom, seedFor } = globalThis.requireBuilt("core/lifecycle/random");
const { drive } = globalThis.requireBuilt("core/lifecycle/steps/coroutine");

test.each([
  [-0, "-0"],
  [new Date(NaN), "new Date(NaN)"],
  [Buffer.from([1]), "Buffer.from([1])"],
  [{}, "{}"],
  [{ a: 1, $b_2: 2, "2a": 3, "a-": 4 }, '{ a: 1, $b_2: 2, "2a": 3, "a-": 4 }'],
  [Array(199).fill(0), `[${Array(199).fill(0).join(", ")}]`],
  ["x".repeat(1998), `"${"x".repeat(1998)}"`],
  [[() => {}], undefined],
  ...[Date, Set, Array, Uint8Array].map((base) => [new (class Own extends base {})(), undefined]),
  ...[class Date {}, class Set {}].map((Impostor) => [new Impostor(), undefined]),
])("value %# is written as the code that one would type, or not at all", (value, code) =>
  expect(asCode(value)).toBe(code),
);

test("a fault is known by its step, its class and the nearest frame of the project's own", () => {
  const step = { kind: "test" };
  const thrown = (message, stack) => Object.assign(new RangeError(), { message, stack });
  const stack = "E\n    at f (/p/node_modules/x/a.js:1:1)\n    at g (/p/b.js:2:3)";
  const hostile = new Proxy({}, { get: () => JSON.parse("") });
  const errors = [
    thrown("no", stack),
    thrown("no: Maximum call stack", stack),
    thrown("Maximum call stack", stack),
    thrown(),
    "text",
    hostile,
  ];
  expect(errors.map((error) => faultOf({ error, step }))).toEqual([
    ...Array(2).fill(expect.stringMatching(/^test RangeError .*b\.js:2/)),
    ...["test RangeError ", "test RangeError ", "test string", "test"],
  ]);
});

rootContext(
  "the memory of failing cases",
  (t) => {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), "minutest-"));
    t.defer(() => fs.rmSync(folder, { recursive: true }));
    return { folder, memory: new KeptCase(folder, "/a.test.js", "c p", 1, false) };
  },
  ({ test }) => {
    const address = { seed: -1, run: 0, shrinks: [0, 1_000_000] };

    test("has an entry for each file and property, under the name that released versions gave it", ({
      folder,
      memory,
    }) => {
      memory.keep(address);
      const others = [
        ["/a.test.js", "c q"],
        ["/b.test.js", "c p"],
      ].map((key) => new KeptCase(folder, ...key, 1, false).recall());
      expect([memory.recall(), ...others]).toEqual([address, undefined, undefined]);
      expect(fs.readdirSync(folder)).toEqual(["a915ceff5d47824eb897921bb91fcb90.json"]);
    });

    test.each([
      { seed: 0.5 },
      { run: -1 },
      { run: 0.5 },
      { run: "1" },
      { shrinks: 1 },
      { shrinks: [0, -1] },
      { shrinks: [1_000_001] },
    ])("ignores an entry with %j", ({ memory }, damage) => {
      memory.keep({ ...address, ...damage });
      expect(memory.recall()).toBeUndefined();
    });
  },
);

describe("fast-check's global hooks", () => {
  const copyWith = (settings) => ({ Arbitrary: class {}, readConfigureGlobal: () => settings });
  const hook = () => {};

  test.each([
    ["/node_modules/fast-check/lib/fast-check.js", true],
    ["C:\\node_modules\\fast-check\\lib\\cjs\\fast-check.js", true],
    ["/node_modules/fast-check/lib/fast-check.json", false],
    ["/node_modules/fast-check/lib/not-fast-check.js", false],
  ])(
    "in %s, whether the copy that made the arbitrary is found, and comes first, is %s",
    async (file, isFound) => {
      const own = copyWith({ numRuns: 2 });
      const others = [
        undefined,
        {},
        { exports: { Arbitrary: own.Arbitrary } },
        { exports: { readConfigureGlobal: hook } },
        { exports: copyWith({ numRuns: 1, afterEach: hook }) },
      ];
      const cache = {
        ...Object.fromEntries(others.map((each, at) => [`/${at}/fast-check/lib/fast-check.js`, each])),
        [file]: { exports: own },
      };
      const { parameters } = await drive(globalSettingsReader(new own.Arbitrary(), { cache }, globalThis)());
      expect(parameters).toEqual({ numRuns: isFound ? 2 : 1, afterEach: hook });
    },
  );
});

test("fast-check is imported to find its hooks only under Node's flag, and if the cache does not list it", () => {
  const script = `
    const { globalSettingsReader } = require(${JSON.stringify(require.resolve("../../../dist/jest/file/fast-check-settings"))});
    const { drive } = require(${JSON.stringify(require.resolve("../../../dist/core/lifecycle/steps/coroutine"))});
    const copyWith = (name) => ({ Arbitrary: Object, readConfigureGlobal: () => ({ [name]() {} }) });
    const importFastCheck = async () => copyWith("asyncBeforeEach");
    const caches = [{}, { "/fast-check/lib/fast-check.js": { exports: copyWith("beforeEach") } }];
    Promise.all(caches.map((cache) => drive(globalSettingsReader({}, { cache, importFastCheck }, globalThis)())))
      .then((all) => console.log(all.map(({ parameters }) => Object.keys(parameters)).join()));`;
  const outputWith = (...flags) => String(execFileSync(process.execPath, [...flags, "-e", script])).trim();
  expect([outputWith(), outputWith("--experimental-vm-modules")]).toEqual([
    ",beforeEach",
    "asyncBeforeEach,beforeEach",
  ]);
});

// A kept case is an address in these, so a change here would replay another case than the one that failed.
rootContext("in every release, the same seed gives", ({ test }) => {
  test("the same numbers", (_, t) => {
    const random = SeededRandom.from(seedFor(-7, "c p"), 3);
    const clone = random.clone();
    const numbers = [random.next(), random.fraction(), random.getState(), clone.next()];
    random.jump();
    t.approve(
      "approved/numbers.txt",
      JSON.stringify([...numbers, random.next(), SeededRandom.from(1).next()]),
    );
  });

  /** Shrinks to one less. */
  class Small extends fc.Arbitrary {
    constructor(wrap) {
      super();
      this.wrap = wrap;
    }
    generate = (random) => this.valueFor(random.nextInt(0, 3));
    shrink = (_, n) => fc.Stream.of(...(n > 0 ? [this.valueFor(n - 1)] : []));
    valueFor = (n) => new fc.Value(this.wrap(n), n);
  }
  const lists = [[0], [1], [2], [3]];
  const [key, other, list] = [Number, Number, (n) => lists[n]].map((wrap) => new Small(wrap));
  const rules = [[key, key], [other, key], [list], []].map((arbitraries) => ({ arbitraries }));
  const textOf = ({ value }) =>
    value.planned.map(({ rule, values }) => "abcd"[rule] + values.join("")).join(" ") || "(none)";
  const generate = (steps, run) =>
    new Sequences(rules, steps).generate(new fc.Random(SeededRandom.from(1, run)));
  const smaller = ({ value, context }) => [...new Sequences(rules, 1).shrink(value, context)];

  test("the same sequences of steps", (_, t) => {
    t.approve(
      "approved/sequences.txt",
      Array.from({ length: 40 }, (_, run) => `${textOf(generate(12, run))}\n`).join(""),
    );
  });

  test("the same smaller ones, in the same order", (_, t) => {
    const cases = Array.from({ length: 10 }, (_, run) => generate(5, run));
    const resumed = cases.map((each) => smaller(each).at(-1));
    t.approve(
      "approved/smaller.txt",
      [...cases, ...resumed]
        .map((each) => `${textOf(each)}\n    ${smaller(each).map(textOf).join(" | ")}\n`)
        .join(""),
    );
  });

  test("a try without each pair of steps, for up to 16 steps", () => {
    const triesFor = (length) =>
      smaller({ context: { drafts: Array(length).fill({ rule: 3, values: [] }) } }).length;
    expect([16, 17].map(triesFor)).toEqual([4 + 30 + 120, 5 + 1 + 3 + 5 + 8 + 17]);
  });
});

describe("shrinking from 9, where each try takes 2.5 s", () => {
  // Inside the sandbox, it reads the clock that this file can set.
  const { Shrinker } = require("../../../dist/core/cases/shrink");
  const step = { kind: "test" };
  const caseOf = (n) => ({ value_: [n] });
  const generator = { shrinksOf: ({ value_: [n] }) => (n > 0 ? [caseOf(n - 1)] : []).values() };
  afterEach(() => jest.restoreAllMocks());

  test.each([
    ["goes on to the end if none hangs", false, 0, undefined],
    ["gives up once tries have hung for 10 s", true, 5, "until smaller cases had hung for 10 s"],
  ])("%s", (_, timedOut, smallest, cutShort) => {
    let seconds = 0;
    jest.spyOn(process, "uptime").mockImplementation(() => seconds);
    const failures = [{ error: "no", step }];
    const tryCase = function* () {
      yield () => (seconds += 2.5);
      return { attempt: { failures, timedOut }, hasChanged: false };
    };
    const first = { address: { shrinks: [] }, generated: caseOf(9), failures };
    const found = drive(new Shrinker(generator, tryCase, () => () => ({})).shrink(first));
    expect(found.map((each) => [each.generated, each.cutShort])).toEqual([[caseOf(smallest), cutShort]]);
  });
});
