const { inlineProject, jestMajor, runFile } = require("../../support/project");

const summary = ({ tests }) =>
  Object.fromEntries(
    tests.map(({ title, status, invocations, retryReasons }) => [
      title,
      [status, invocations, retryReasons.length],
    ]),
  );

test("each kind of test is retried at once, with a fresh fixture and Jest's hooks", () => {
  const run = runFile(
    `
    const fc = require("minutest-jest/fast-check");
    beforeEach(() => log(expect.getState().currentTestName));
    rootContext("c", () => [], ({ context, property, scenario, test, theory, transform }) => {
      const third = (list, t) => expect([list.push(1), t.attempt]).toEqual([1, 3]);
      test("passes", third, { retries: 5 });
      test("runs out", third, { retries: 1 });
      test("has none", third);
      test.each([1])("row", (list, _, t) => third(list, t), { retries: 2 });
      test.concurrent("concurrent", third, { retries: 2 });
      test.concurrent("concurrent runs out", third, { retries: 1 });
      theory("theory", { n: [1] }, (list, _, t) => third(list, t), { retries: 2 });
      property("property", { n: fc.constant(1) }, (list, _, t) => third(list, t), { retries: 2, runs: 2 });
      scenario("scenario", (s) => s.Then("step", third), { retries: 2 });
      context("transformed", () => {
        transform((node) => ({ ...node, retries: 2 }));
        test("by a transform", third);
      });
    });`,
    { testEnvironmentOptions: { minutest: { jestHooksPerCase: false } } },
  );
  const third = ["passed", 3, 2];
  expect(summary(run)).toEqual({
    ...Object.fromEntries(
      ["passes", "row", "concurrent", "theory", "property", "Then step", "by a transform"].map((title) => [
        title,
        third,
      ]),
    ),
    "runs out": ["failed", 2, 1],
    "concurrent runs out": ["failed", 2, 1],
    "has none": ["failed", 1, 0],
  });
  expect(run.report.numTotalTests).toBe(10);
  expect(run.log.slice(0, 6)).toEqual([
    ...Array(3).fill("c passes"),
    ...Array(2).fill("c runs out"),
    "c has none",
  ]);
});

test("it replaces the file's count", () => {
  const run = runFile(`
    jest.retryTimes(3);
    rootContext("c", ({ test }) => {
      test("none", () => false, { retries: 0 });
      test("fewer", () => false, { retries: 1 });
      test("more", () => false, { retries: 4 });
      test.concurrent("concurrent", () => false, { retries: 1 });
      test("the file's", () => false);
      test.skip("skipped", () => false, { retries: 1 });
    });`);
  expect(run.tests.map(({ status, invocations }) => `${status} ${invocations}`)).toEqual([
    ...[1, 2, 5, 2, 4].map((count) => `failed ${count}`),
    "pending 1",
  ]);
});

test("what Jest records is retried too, and a skip or a failed beforeAll is not made green", () => {
  const run = runFile(`
    let hooks = 0;
    describe("hook", () => {
      afterEach(() => expect(++hooks).toBe(2));
      rootContext(({ test }) => test("afterEach", () => {}, { retries: 1 }));
    });
    rootContext("c", ({ test }) => {
      test("count", (_, t) => void (expect.assertions(1), t.attempt > 1 && expect(1).toBe(1)), { retries: 1 });
      test("skip", (_, t) => (t.attempt > 1 ? t.skip() : false), { retries: 2 });
      test.concurrent("concurrent skip", (_, t) => (t.attempt > 1 ? t.skip() : false), { retries: 2 });
      test.failing("failing", (_, t) => t.attempt < 2, { retries: 2 });
    });
    describe("broken", () => {
      beforeAll(() => { throw new Error("broken"); });
      rootContext(({ test }) => test("beforeAll", () => {}, { retries: 1 }));
    });`);
  expect(summary(run)).toMatchObject({
    afterEach: ["passed", 2, 1],
    count: ["passed", 2, 1],
    failing: ["passed", 2, 1],
    beforeAll: ["failed", 1, 0],
  });
  expect(run.statuses).toMatchObject({ skip: "failed", "concurrent skip": "failed" });
});

test("a retry compares with the same snapshot, and jest-junit lists the test once", () => {
  const project = inlineProject(`
    rootContext("c", ({ test }) => {
      test("t", (_, t) => expect(t.attempt).toMatchSnapshot(), { retries: 1 });
    });`);
  const header = jestMajor < 30 ? "https://goo.gl/fbAQLP" : "https://jestjs.io/docs/snapshot-testing";
  project.write({
    "__snapshots__/a.test.js.snap": `// Jest Snapshot v1, ${header}\n\nexports[\`c t 1\`] = \`2\`;\n`,
  });
  expect(summary(project.jest(["--ci", "--reporters=jest-junit"]))).toEqual({ t: ["passed", 2, 1] });
  expect(project.read("junit.xml").match(/<testcase/g)).toHaveLength(1);
});

test.each(["-1", "1.5", '"2"', "Infinity"])("retries: %s is refused", (value) => {
  const { output } = runFile(`rootContext("c", ({ test }) => test("t", () => {}, { retries: ${value} }));`);
  expect(output).toContain("as retries. Pass a whole number of at least 0.");
});

test("a concurrent test retries exactly as a serial one does", () => {
  const results = ["test", "test.concurrent"].map((verb) =>
    summary(
      runFile(`
      rootContext("c", ({ context, test }) => {
        const throwLater = () => setTimeout(() => { throw new Error("once"); });
        context("1", () => ${verb}("uncaught once", (_, t) => (t.attempt === 1 && throwLater(), sleep(30)), { retries: 1 }));
        context("2", () => ${verb}.failing("skip on a retry", (_, t) => void (t.attempt === 2 && (t.soft(() => false), t.skip())), { retries: 1 }));
        context("3", () => ${verb}("counts on a retry", (_, t) => t.attempt > 1 && void expect.assertions(3), { retries: 2 }));
      });`),
    ),
  );
  expect(results[0]).toEqual({
    "uncaught once": ["passed", 2, 1],
    "skip on a retry": ["failed", 2, 1],
    "counts on a retry": ["failed", 3, 2],
  });
  expect(results[1]).toEqual(results[0]);
});

test("one test's retry touches neither a neighbour's snapshots nor its errors", () => {
  const project = inlineProject(`
    rootContext("c", ({ test }) => {
      test("serial", (_, t) => sleep(60).then(() => expect(t.attempt).toBe(2)), { retries: 1 });
      test.concurrent("fills", async () => {
        expect("empty").toMatchSnapshot();
        await sleep(200);
        expect("full").toMatchSnapshot();
      });
      test.concurrent("flaky", (_, t) => { expect(t.attempt).toMatchSnapshot(); expect(t.attempt).toBe(2); }, { retries: 1 });
      test.concurrent("await forgotten", (_, t) => (t.eventually(() => false, { timeout: 10 }), sleep(50)));
    });`);
  const run = project.jest(["--ci=false"]);
  expect(run.statuses).toEqual({
    serial: "passed",
    fills: "passed",
    flaky: "passed",
    "await forgotten": "failed",
  });
  expect(project.read("__snapshots__/a.test.js.snap").match(/^exports.*/gm)).toEqual([
    'exports[`c fills 1`] = `"empty"`;',
    'exports[`c fills 2`] = `"full"`;',
    "exports[`c flaky 1`] = `2`;",
  ]);
  expect(run.report.snapshot).toMatchObject({ added: 3, unmatched: 0 });
});

test("a retry resets the counter that another library's matcher keeps", () => {
  const run = runFile(`
    rootContext("c", ({ test }) => test("t", (_, t) => {
      const { snapshotState: { _counters }, currentTestName: name } = expect.getState();
      log(_counters.set(name, (_counters.get(name) ?? 0) + 1).get(name));
      return t.attempt === 3;
    }, { retries: 2 }));`);
  expect(run.log).toEqual(["1", "1", "1"]);
});
