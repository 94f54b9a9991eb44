const { Project, inlineProject, runFile } = require("../../../support/project");

const CONFIG = { testEnvironmentOptions: { minutest: { logs: "failed" } } };
const said = ({ output }) => [...output.matchAll(/^\s+say (.*)$/gm)].map(([, text]) => text);
const SAY = 'const say = (text) => console.log("say " + text);';

test.each(["--verbose=true", "--verbose=false"])(
  "with %s, only failures and what is outside tests are shown",
  (flag) => {
    const source = `${SAY}
    say("loading");
    beforeAll(() => say("beforeAll"));
    describe("old", () => {
      beforeEach(() => say("before " + expect.getState().currentTestName));
      it("passes", () => say("passes"));
      it("fails", () => { console.error("say error"); expect(1).toBe(2); });
    });
    describe("concurrent", () => {
      it.concurrent("passes", () => sleep(10).then(() => say("concurrent passes")));
      it.concurrent("fails", () => sleep(20).then(() => (say("concurrent fails"), expect(1).toBe(2))));
    });
    rootContext("new", () => say("fixture"), ({ property, test, theory }) => {
      test("passes", () => say("new passes"));
      test("passes at last", (_, t) => (say("flaky"), t.attempt > 1), { retries: 1 });
      theory("theory", { n: [1, 2, 3] }, (_, { n }) => (say("case " + n), n !== 2));
      property("property", { n: require("minutest-jest/fast-check").nat() }, (_, { n }) => (say("n " + n), n < 10));
    });`;
    const run = runFile(source, CONFIG, ["--ci", flag]);
    expect(said(run).filter((text) => !text.startsWith("concurrent"))).toEqual([
      "loading",
      "beforeAll",
      "before old fails",
      "error",
      "fixture",
      "case 2",
      "fixture",
      "n 10",
    ]);
    expect(said(run).filter((text) => text.startsWith("concurrent"))).toEqual(["concurrent fails"]);
    expect(run.output).toMatch(/say case 2\s+at .*a\.test\.js:1:/);
  },
);

test("a file that passes shows nothing, spies work, and the next file is not held", () => {
  const files = {
    "a.test.js": `/** @jest-environment-options { "minutest": { "logs": "failed" } } */
      ${SAY}
      say("loading");
      it("spies", () => {
        const spy = jest.spyOn(console, "log");
        say("spied");
        expect(spy.mock.calls).toEqual([["say spied"]]);
      });`,
    "b.test.js": `${SAY} it("t", () => say("free"));`,
    "c.test.js": `/** @jest-environment-options { "minutest": { "logs": "failed" } } */ throw new Error("cannot load");`,
  };
  const run = new Project(files, { testEnvironment: "jsdom" }).jest();
  expect(run.statuses).toEqual({ spies: "passed", t: "passed" });
  expect(said(run)).toEqual(["free"]);
});

test("a failed afterAll or a failure to load shows what is outside tests", () => {
  expect(
    said(runFile(`${SAY} afterAll(() => { say("afterAll"); throw 1; }); it("t", () => say("t"));`, CONFIG)),
  ).toEqual(["afterAll"]);
  expect(said(runFile(`${SAY} say("loading"); throw new Error("x");`, CONFIG, ["--verbose"]))).toEqual([
    "loading",
  ]);
});

test("what is held has a limit, which it states", () => {
  const run = runFile(`${SAY} it("t", () => { for (let n = 1; n <= 1002; n++) say(n); throw 1; });`, CONFIG);
  expect([said(run).length, said(run)[0]]).toEqual([1000, "3"]);
  expect(run.output).toContain("2 earlier messages were dropped");
});

test("a bad value is refused", () => {
  const { output } = runFile('it("t", () => {});', { testEnvironmentOptions: { minutest: { logs: true } } });
  expect(output).toContain('logs is true. Make it "all" or "failed".');
});

test("each test's name stands over its logs, and nothing that explains a failure is lost", () => {
  const run = runFile(
    `${SAY}
    it("times out", () => sleep(60).then(() => say("too late")), 20);
    it("next", () => sleep(100));
    it.concurrent.each(["one", "two"])("%s", async (name) => { say(name + " 1"); await sleep(5); say(name + " 2"); throw 1; });
    rootContext("new", ({ test, theory }) => {
      afterAll(() => say("afterAll"));
      theory("all dropped", { n: [1, 2] }, (_, { n }) => (say("dropped " + n), assume(false)));
      test("fails the file", (_, t) => (say("late soft"), void setTimeout(() => t.soft(() => false), 5)));
      test("last", () => (say("innocent"), sleep(50)));
    });`,
    CONFIG,
  );
  const shown = [...run.output.matchAll(/^\s+(?:say |From )(.*)$/gm)].map(([, text]) => text).join(", ");
  for (const part of [
    'the test "times out":, too late',
    'the test "one":, one 1, one 2',
    'the test "two":, two 1, two 2',
    'the test "new all dropped":, dropped 2',
    'the test "new fails the file":, late soft',
    "outside any test:, afterAll",
  ])
    expect(shown).toContain(part);
  expect(said(run)).not.toContain("innocent");
});

test("what is held is shown when a test calls process.exit", () => {
  const project = inlineProject(
    `${SAY} say("loading"); it("passes", () => say("passes")); it("fails", () => { say("earlier"); throw 1; });
    rootContext("c", ({ theory }) => theory("exits", { n: [1] }, () => (say("why"), process.exit(3))));`,
    CONFIG,
  );
  const run = project.inNewProcess().jest();
  expect([run.status, said(run)]).toEqual([3, ["loading", "earlier", "why"]]);
});

test("a test whose code throws later has its logs shown, unless a hundred have passed since", () => {
  const run = runFile(
    `${SAY}
    const late = [];
    rootContext("c", ({ test }) => {
      const throwsLater = (name) => test(name, () => (say(name), void new Promise((go) => late.push(go)).then(() => process.nextTick(() => { throw new Error(name); }))));
      throwsLater("forgotten");
      for (let n = 0; n < 100; n++) test("passes", () => say(n));
      throwsLater("remembered");
      test("last", () => (late.forEach((go) => go()), sleep(20)));
      test("is long", () => (say("x".repeat(999_999)), say("short"), false));
    });`,
    CONFIG,
  );
  expect(said(run)).toEqual(["remembered", "short"]);
  expect(run.output).toContain("1 earlier message was dropped");
});

test("each message is shown once, in order, and only with the failure that it belongs to", () => {
  const run = runFile(
    `${SAY}
    say("loading");
    let wake;
    it("passes, and speaks later", () => void new Promise((resolve) => (wake = resolve)).then(() => say("of a pass")));
    it("is silent", () => { throw 1; });
    it("passes", () => (wake(), sleep(1)));
    for (const n of [1, 2]) it.concurrent("twin", async () => { say("twin " + n); throw 1; });
    rootContext("c", ({ test, theory }) => {
      beforeEach(() => say("hook"));
      theory("passes", { n: [1] }, () => say("passing case"));
      test("fails after it", () => false);
      theory("fails twice", { n: [1, 2, 3] }, (_, { n }) => (say("case " + n), n === 2));
      theory("fails the file", { n: [1, 2] }, (_, { n }, t) => (say("late " + n), void (n === 1 && setTimeout(() => t.soft(() => false)))));
      test("tidies late", (_, t) => (say("tidy"), void setTimeout(() => t.defer(() => {}))));
      test("waits", () => sleep(20));
      afterAll(() => ["one", "two"].forEach(say));
    });
    describe("many", () => { for (let n = 0; n < 101; n++) it("passes", () => say("passing")); });`,
    { testEnvironmentOptions: { minutest: { logs: "failed", jestHooksPerCase: false } } },
  );
  const shown = [...run.output.matchAll(/^\s+(?:say |From )(.*)$/gm)].map(([, text]) => text).join(", ");
  // Jest's versions start concurrent tests at different times.
  expect([shown.match(/twin \d/g), shown.replace(/(the test "twin":|twin \d), /g, "")]).toEqual([
    ["twin 1", "twin 2"],
    'loading, the test "c fails after it":, hook, the test "c fails twice":, hook, case 1, case 3, ' +
      'the test "c fails the file":, hook, late 1, outside any test:, one, two',
  ]);
});
