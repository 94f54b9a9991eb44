const { expectAllToPass, runFile } = require("../../../support/project");

const inContext = (body, config) =>
  runFile(
    `const fc = require("minutest-jest/fast-check");
    rootContext("c", () => ({ n: 0 }), ({ after, before, context, property, scenario, shared, test, theory }) => { ${body} });`,
    config,
  );
const countsOf = ({ tests }) =>
  Object.fromEntries(tests.map((each) => [each.title, each.failureMessages.length]));

test("t.soft records each failure and goes on", () => {
  const run = inContext(`
    test("all", async (_, { soft }) => {
      soft(() => expect("one").toBe(1));
      await soft(async () => expect("two").toBe(2));
      soft(() => false);
      soft(() => true);
      log("went on");
    });
    test("then skips", (_, t) => (t.soft(() => false), t.skip()));
    test("skips inside", (_, t) => void (t.soft(() => t.skip()), log("not reached")));
    test.failing("expected", (_, t) => t.soft(() => false));
    test.concurrent("concurrent", (_, t) => t.soft(() => sleep(20).then(() => false)));
    test.concurrent("beside it", () => sleep(40));
    theory("theory", { n: [1, 2, 3] }, (_, { n }, t) => t.soft(() => n === 2));
    property("property", { n: fc.nat() }, (_, { n }, t) => t.soft(() => n < 10));
    scenario("s", (s) => s.Given("a", (_, t) => t.soft(() => false)).Then("b", () => log("next step")));`);
  expect(countsOf(run)).toEqual({
    all: 3,
    "then skips": 1,
    "skips inside": 0,
    expected: 0,
    concurrent: 1,
    "beside it": 0,
    theory: 2,
    property: 1,
    "Given a, Then b": 1,
  });
  expect(run.statuses).toMatchObject({
    "then skips": "failed",
    "skips inside": "pending",
    expected: "passed",
  });
  expect(run.messages.property).toContain("Failed for n = 10");
  expect(run.log).toEqual(["went on", "next step"]);
});

test("t.eventually polls on real timers, and resolves to the result", () => {
  const run = inContext(
    `
    test("value", async (f, t) => expect(await t.eventually(() => ++f.n > 2 && "ready", { interval: 0 })).toBe("ready"));
    test("throws first", (f, t) => t.eventually(async () => expect(++f.n).toBe(3)));
    test("falsy", async (_, t) => expect(await t.eventually(() => (expect(1).toBe(1), 0))).toBe(0));
    test("caught", (_, t) => expect(t.eventually(() => false, { timeout: 20 })).rejects.toThrow("gave false"));
    theory("theory", { n: [1, 2] }, (f, { n }, t) => t.eventually(() => ++f.n > n, { interval: 1 }));`,
    { fakeTimers: { enableGlobally: true } },
  );
  expectAllToPass(run, 5);
});

test("it fails with the last error, and stops with the test", () => {
  const run = inContext(`
    test("last", (f, t) => t.eventually(() => { throw new Error("try " + ++f.n); }, { timeout: 300, interval: 200 }));
    test("hangs", (_, t) => t.eventually(never, { timeout: 30 }));
    test("outlasts", (_, t) => t.eventually(() => (log("try"), expect("late").toBe(1)), { timeout: 9000, interval: 400 }), 100);
    test("skips", (_, t) => t.eventually(() => t.skip()));
    test("waits", () => sleep(500));`);
  expect(run.messages.last).toMatch(/try 3\n\nt\.eventually\(\) tried 3 times in 300 ms/);
  expect(run.messages.hangs).toContain("did not finish");
  expect(run.messages.outlasts).toMatch(/Exceeded timeout of 100 ms[^]*"late"/);
  expect(run.statuses).toMatchObject({ skips: "pending", waits: "passed" });
  expect(run.log).toEqual(["try"]);
});

test("a forgotten await hides nothing, and the fixture stays until the check ends", () => {
  const run = inContext(`
    const late = () => sleep(20).then(() => false);
    after((f) => void (f.closed = true));
    test("soft", (_, t) => void t.soft(late));
    test("eventually", (_, t) => void t.eventually(() => false, { timeout: 60 }));
    test("never ends", (_, t) => void t.soft(never), 50);
    test("then skips", (_, t) => void (t.soft(late), t.skip()));
    test("in a defer", (_, t) => t.defer(() => void t.soft(late)));
    theory("theory", { n: [1, 2] }, (_, { n }, t) => void t.eventually(() => n === 1, { timeout: 20 }));
    context("hook", () => {
      after((_, t) => void t.eventually(late, { timeout: 50 }));
      test("in a hook", () => {});
    });
    test("passes", (f, t) => void t.eventually(() => ++f.n > 2 && !f.closed));`);
  expect(countsOf(run)).toEqual({
    soft: 1,
    eventually: 1,
    "never ends": 1,
    "then skips": 1,
    "in a defer": 1,
    theory: 1,
    "in a hook": 1,
    passes: 0,
  });
  expect(run.messages["never ends"]).toContain("was not awaited");
  expect(run.output).not.toContain("Test suite failed to run");
});

test.each([
  [
    "that has failed unheard",
    'test("t", async (_, t) => { t.eventually(() => false, { timeout: 0 }); await sleep(50); });',
  ],
  [
    "after its test",
    'let kept; test("a", (_, t) => void (kept = t)); test("b", () => kept.soft(() => false));',
  ],
  [
    "in a shared value",
    'const value = shared((t) => void t.soft(() => sleep(50).then(() => false))); test("t", () => value());',
  ],
])("a check %s fails the run", (_, body) => {
  expect(inContext(body)).toMatchObject({ status: 1, output: expect.stringContaining("gave false") });
});

test("bad arguments are refused with the remedy", () => {
  const { tests } = inContext(`
    for (const options of [{ interval: -1 }, { timeout: NaN }, { interval: "5" }, { every: 5 }, 500])
      test(JSON.stringify(options), (_, t) => t.eventually(() => true, options));
    test("promise", (_, t) => t.eventually(Promise.resolve()));
    test("value", (_, t) => t.soft(true));`);
  expect(tests.map(({ failureMessages }) => failureMessages[0])).toEqual([
    ...Array(5).fill(expect.stringContaining("Pass { timeout, interval }")),
    expect.stringContaining("Write t.eventually(() =>"),
    expect.stringContaining("Write t.soft(() =>"),
  ]);
});
