const { expectAllToPass, inlineProject, onceForFile, runFile } = require("../../support/project");
const { Checkpoint } = globalThis.requireBuilt("core/diagnostics/checkpoint");
const fc = require("fast-check");

const FC = 'const fc = require("minutest-jest/fast-check");';

describe("a checkpoint", () => {
  const CHANGES = [
    (value) => Array.isArray(value) && value.reverse().push(1),
    (value) => value instanceof Map && value.set("new", 1).delete([...value.keys()][0]),
    (value) => value instanceof Set && value.clear(),
    (value) => value instanceof Date && value.setTime(7),
    (value) => ArrayBuffer.isView(value) && value.reverse(),
    (value) =>
      String(value.constructor?.name) === "Object" && delete value[Object.keys(value)[0]] && (value.new = 1),
  ];

  test("puts back whatever has changed, at any depth", () => {
    const values = fc.anything({ withMap: true, withSet: true, withDate: true, withTypedArray: true });
    const property = fc.property(fc.array(values), (roots) => {
      const before = fc.stringify(roots);
      const checkpoint = new Checkpoint([roots]);
      const objects = new Set([roots]);
      for (const object of objects)
        for (const part of object.values instanceof Function ? object.values() : Object.values(object))
          if (Object(part) === part) objects.add(part);
      for (const object of objects) CHANGES.forEach((change) => change(object));
      expect(checkpoint.restore()).toBe(true);
      expect(fc.stringify(roots)).toBe(before);
      expect(checkpoint.restore()).toBe(false);
    });
    fc.assert(property, { seed: 1 });
  });

  test("runs no getter, and leaves a live connection alone", () => {
    const socket = new (require("node:net").Socket)();
    const get = jest.fn();
    const checkpoint = new Checkpoint([Object.defineProperty({ socket }, "lazy", { get })]);
    socket.marked = true;
    expect(checkpoint.restore()).toBe(false);
    expect(get).not.toHaveBeenCalled();
  });
});

describe("one case does not reach the next", () => {
  const run = onceForFile(() =>
    runFile(
      `${FC}
    class Cart { #items = []; add(n) { return this.#items.push(n); } }
    const { defineFixture } = require("minutest-jest");
    const absent = defineFixture("absent", () => assume(false), { scope: "file" });
    const once = (list) => list.push(1) === 1;
    const spoil = (list) => once(list) && Boolean(Object.freeze(list));
    rootContext("c", ({ context, fixture, property, theory }) => {
      theory("data point", { list: [[]], n: [1, 2] }, (_, { list }) => once(list));
      theory("long data point", { box: [{ list: Array(60_000).fill(0).map(() => []) }], n: [1, 2] }, (_, { box }) => once(box.list.at(-1)));
      theory("frozen", { list: [Object.freeze([1])], n: [1, 2] }, (_, { list }) => list.length === 1);
      theory("frozen by the case", { list: [[1]], n: [1, 2] }, (_, { list }) => Object.freeze(list).length === 1);
      theory("spoilt once", { list: [[], []] }, (_, { list }) => spoil(list));
      property("constant", { cart: fc.record({ items: fc.constant([]) }) }, (_, { cart }) => once(cart.items));
      property("spoilt, but new each time", { list: fc.constant(null).map(() => []) }, (_, { list }) => spoil(list));
      property("sparse", { n: fc.nat(49) }, (_, { n }) => assume(n === 17));
      theory("printed as written", { list: [[2, 1]] }, (_, { list }) => list.sort().length === 0);
      theory("spoilt", { list: [[]], n: [1, 2] }, (_, { list }) => spoil(list));
      property("spoilt constant", { list: fc.constant([]) }, (_, { list }) => spoil(list));
      property("private state", { cart: fc.constant(new Cart()) }, (_, { cart }) => cart.add(1) === 1);
      theory("one skips", { n: [1, 2] }, (_, { n }, t) => (n === 1 ? t.skip() : false));
      theory("all skip", { n: [1, 2] }, (_, { n }, t) => (n === 1 ? t.skip() : assume(false)));
      context("skipped set-up", () => {
        fixture((t) => (log("set up"), absent(t)));
        property("all skip in set-up", { n: fc.nat() }, () => false);
      });
    });`,
      {},
      ["--ci", "--seed=1"],
    ),
  );

  test.each([
    ...["data point", "long data point", "frozen", "frozen by the case", "spoilt once", "constant"],
    ...["spoilt, but new each time", "sparse"],
  ])("passes: %s", (title) => expect(run().messages[title]).toBe(""));

  test.each([
    ["printed as written", "Failed for list = [2, 1]"],
    ["spoilt", 'An earlier case changed the data point for "list" in a way that cannot be put back'],
    ["spoilt constant", "changed a value that its arbitrary hands out again"],
    ["private state", "Its Cart may not be as it was generated"],
    ["one skips", "Failed for n = 2"],
  ])("fails: %s", (title, text) => expect(run().messages[title]).toContain(text));

  test("a test whose cases all skip is skipped, soon if its set-up skips", () => {
    expect(run().statuses).toMatchObject({ "all skip": "pending", "all skip in set-up": "pending" });
    expect(run().log).toHaveLength(100);
  });
});

test("a dropped case keeps its snapshots, and no other case's", () => {
  const project = inlineProject(`rootContext("c", ({ theory }) => {
    theory("t", { n: Array.from({ length: Number(process.env.COUNT) }, (_, n) => n + 1) }, (_, { n }, t) => {
      if (process.env.DROP && n < 3) n === 1 ? assume(false) : t.skip();
      expect(n).toMatchSnapshot();
      expect(n).toMatchSnapshot("hint");
    });
  });`);
  project.jest(["-u"], { COUNT: "10" });
  project.jest(["-u"], { COUNT: "9", DROP: "1" });
  const keys = project.read("__snapshots__/a.test.js.snap").match(/n #\d+/g);
  expect(keys).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9].flatMap((n) => [`n #${n}`, `n #${n}`]));
});

test("a kept case is not erased by a passing test of the same name", () => {
  const project = inlineProject(`${FC}
    const contract = (isSound) => ({ property }) =>
      property("holds", { n: fc.nat(999) }, (_, { n }) => isSound || n !== 777, { runs: Number(process.env.RUNS) });
    if (process.env.NAMESAKE) rootContext("x", contract(true));
    rootContext("x", contract(false));`);
  const lastMessage = (env) => project.jest(["--ci=false", "--seed=1"], env).messages.holds;
  expect(lastMessage({ RUNS: "20000" })).toContain("found at case");
  for (let again = 0; again < 2; again++)
    expect(lastMessage({ RUNS: "1", NAMESAKE: "1" })).toContain("kept from an earlier run");
});

describe("what the project has set in fast-check", () => {
  const counting = `${FC} fc.configureGlobal({ numRuns: 7, maxSkipsPerRun: 1 });
    rootContext("c", ({ property }) => {
      property("global", { n: fc.nat() }, () => log("global"));
      property("own", { n: fc.nat() }, () => log("own"), { runs: 2 });
      let cases = 0;
      property("drops", { n: fc.nat() }, () => assume(cases++ % 3 === 0), { runs: 10 });
    });`;

  test.each([
    [{}, 7],
    [{ propertyRuns: 3 }, 3],
  ])("numRuns counts below our own: %j", (minutest, runs) => {
    const run = runFile(counting, { testEnvironmentOptions: { minutest } });
    expect(run.log).toEqual([...Array(runs).fill("global"), "own", "own"]);
    expect(run.messages.drops).toContain("stopped after 11 were dropped");
  });

  test("plugins go round each case in the order that fast-check itself gives them", () => {
    const run = runFile(`${FC}
      const plugin = (name) => () => ({
        decorateGenerate: (generate) => (...args) => (log("generate " + name), generate(...args)),
        decorateRun: (run) => async (values) => { log(name + " " + values); const result = await run(values); log("left " + name); return result; },
        onAllRunsComplete: ({ failed, numRuns }) => log([name, failed, numRuns].join(" ")),
        afterAll: () => log("after " + name),
      });
      fc.installGlobalPlugin(plugin("post"), "post");
      fc.installGlobalPlugin(plugin("pre"));
      fc.configureGlobal({ numRuns: 2, plugins: [plugin("local")], beforeEach: () => log("hook") });
      test("theirs", async () => { await fc.assert(fc.asyncProperty(fc.constant(1), async () => log("body"))); log("|"); });
      rootContext("c", ({ property }) => property("ours", { n: fc.constant(1) }, () => log("body")));`);
    expectAllToPass(run, 2);
    const [theirs, ours] = run.log.join().split(",|,");
    expect(ours).toBe(theirs);
  });

  test("a plugin can fail a case, pass over one, end the search and fail the whole", () => {
    const { messages, log } = runFile(`${FC}
      const declare = (name, plugin, body, n = fc.nat()) => rootContext(name, ({ property }) => {
        beforeAll(() => fc.configureGlobal({ plugins: [plugin] }));
        property(name, { n }, body);
      });
      declare("throws", fc.afterEach(() => { throw new Error("from the plugin"); }), () => true);
      declare("body fails", fc.afterEach(() => {}), (_, { n }) => n < 10);
      declare("equal", fc.ignoreEqualValues(), () => log("equal"), fc.constant(1));
      let cases = 0;
      declare("ends", () => ({ decorateRun: (run) => (values) => (cases++ < 2 ? run(values) : new fc.PreconditionFailure(true)) }), () => log("ends"));
      declare("whole", () => ({ afterAll() { throw new Error("at the end"); } }), () => true);`);
    expect(messages).toEqual({
      throws: expect.stringMatching(/Failed in a global plugin[^]*from the plugin/),
      "body fails": expect.stringMatching(/^Error: Failed for n = 10\n(?![^]*plugin)/),
      equal: "",
      ends: "",
      whole: expect.stringContaining("at the end"),
    });
    expect(log).toEqual(["equal", "ends", "ends"]);
  });
});
