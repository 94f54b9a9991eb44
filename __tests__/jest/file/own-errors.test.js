const { jestMajor, onceForFile, runFile } = require("../../support/project");

describe("an uncaught error of a test's own", () => {
  const run = onceForFile(() =>
    runFile(`
    const { defineFixture } = require("minutest-jest");
    const boom = (text = "boom") => setTimeout(() => { throw new Error(text); }, 1);
    const stuck = (scope) => defineFixture("stuck", () => (boom(), never()), { scope });
    const [ofTest, ofFile] = [stuck("test"), stuck("file")];
    const thrower = defineFixture("thrower", () => { const bus = new (require("async_hooks").AsyncResource)("bus"); return () => bus.runInAsyncScope(boom); }, { scope: "file" });
    rootContext("c", ({ before, context, scenario, test, theory }) => {
      test("ends the wait", (_, t) => { t.defer(() => log("aborted " + t.signal.aborted)); boom(); return never(); }, 20_000);
      test("rejection", () => { sleep(1).then(() => { throw new Error("boom"); }); return never(); }, 20_000);
      test("comes first", async (_, t) => { t.soft(() => false); boom(); await never(); }, 20_000);
      test("in a fixture", (_, t) => ofTest(t), 20_000);
      test("in a file fixture", (_, t) => ofFile(t), 20_000);
      test("of a file fixture", async (_, t) => { (await thrower(t))(); await never(); }, 20_000);
      theory("case", { n: [1, 2, 3] }, (_, { n }) => (n === 2 ? (boom(), never()) : true), 20_000);
      scenario("s", (s) => s.When("scenario", () => (boom(), sleep(20))).Then("stops", () => log("too far")));
      test.concurrent("concurrent", () => (boom(), never()), 20_000);
      test.concurrent("neighbour", () => sleep(30));
      test("retried", (_, t) => (t.attempt === 1 ? (boom(), never()) : true), { retries: 1, timeout: 20_000 });
      test.failing("failing", () => (boom(), sleep(20)));
      test.failing("failing by a rejection", () => (Promise.reject(new Error("boom")), sleep(20)));
      test.failing("failing by another's", async (_, t) => { (await thrower(t))(); await sleep(20); });
      context("set-up", () => { before(() => (boom(), sleep(20))); test.failing("failing in set-up", () => false); });
      test("in a clean-up", (_, t) => { t.defer(() => log("older")); t.defer(async () => { boom(); await sleep(20); log("newer"); }); });
      test("handled later", async () => { const rejected = Promise.reject(new Error("boom")); await sleep(20); await rejected.catch(() => {}); });
    });`),
  );

  test.each([
    ...["ends the wait", "rejection", "in a fixture", "in a file fixture", "of a file fixture", "case"],
    ...[
      "When scenario, Then stops",
      "concurrent",
      "failing by another's",
      "failing in set-up",
      "in a clean-up",
    ],
  ])("is the one failure, with no time-out: %s", (title) => {
    const { failureMessages } = run().tests.find((test) => test.title === title);
    expect(failureMessages).toEqual([expect.stringContaining("boom")]);
  });

  test.each(["neighbour", "retried", "failing", "failing by a rejection"])("lets %s pass", (title) => {
    expect(run().messages[title]).toBe("");
  });

  test("is printed first, names its case, and fails no file", () => {
    expect(run().messages["comes first"]).toMatch(/^Error: boom[^]*t\.soft/);
    expect(run().messages.case).toContain("Failed for n = 2");
    expect(run().output).not.toContain("Test suite failed to run");
  });

  test("aborts the signal, and lets a clean-up finish", () => {
    expect(run().log).toEqual(["aborted true", "newer", "older"]);
  });

  test("is forgiven, as by Jest 30, if it is a rejection that the test goes on to handle", () => {
    expect(run().statuses["handled later"]).toBe(jestMajor >= 30 ? "passed" : "failed");
  });
});

test.each([
  ["what is open", { detectOpenResources: true }, 'test("t", () => { late(); });'],
  [
    "a late clean-up",
    {},
    'rootContext("c", ({ test }) => test("t", (_, t) => { late(); afterwards = () => t.defer(() => sleep(100)); }));',
  ],
])("a rejection that comes while the file waits for %s fails it", (_, minutest, source) => {
  const run = runFile(
    `let afterwards; afterAll(() => { afterwards?.(); });
    const late = () => new Promise((resolve) => setTimeout(resolve, 40)).then(() => { throw new Error("too late"); });
    ${source}`,
    { testEnvironmentOptions: { minutest } },
  );
  expect(run.fileMessages["a.test.js"]).toContain("too late");
});

test("each concurrent fixture test has its own count of assertions", () => {
  const { messages } = runFile(`rootContext("c", ({ test }) => {
    test.concurrent("none", async () => { expect.hasAssertions(); await sleep(20); });
    test.concurrent("too few", async () => { expect.assertions(2); await sleep(10); expect(1).toBe(1); });
    test.concurrent("right", async () => { expect.assertions(1); await sleep(5); expect(1).toBe(1); });
    test.concurrent("uncounted", async () => { expect(1).toBe(1); });
    test("serial", () => { expect.assertions(1); expect(1).toBe(1); });
  });`);
  expect(messages).toEqual({
    none: expect.stringContaining("received none"),
    "too few": expect.stringContaining("received one assertion call"),
    right: "",
    uncounted: "",
    serial: "",
  });
});
