const { inlineProject, jestMajor, runFile } = require("../../support/project");

test("a hook that runs round each case fails as it does when Jest runs it", () => {
  const hooks = {
    twice: "(done) => { done(); done(); }",
    handed: "(done) => done(new Error('handed on'))",
    returns: "(done) => { done(); return 1; }",
    generator: "function* () { yield sleep(1); throw new Error('generated'); }",
    sound: "(done) => void setTimeout(done)",
  };
  const blocks = Object.entries(hooks).map(
    ([name, hook]) => `describe("${name}", () => {
    beforeEach(${hook});
    it("old ${name}", () => {});
    rootContext(({ theory }) => theory("${name}", { n: [1] }, () => true));
  });`,
  );
  const run = runFile(blocks.join("\n"), {
    testEnvironmentOptions: { minutest: { jestHooksPerCase: true } },
  });
  for (const name of Object.keys(hooks))
    expect([name, run.statuses[name]]).toEqual([name, run.statuses[`old ${name}`]]);
  expect(run.messages).toMatchObject({
    twice: expect.stringContaining("Expected done to be called once"),
    handed: expect.stringContaining("handed on"),
    returns: expect.stringContaining("cannot both take done and return something"),
    generator: expect.stringContaining("generated"),
    sound: "",
  });
});

test("an error that Jest adds to a test after it has skipped itself is not hidden", () => {
  // Jest 30.5 does this for an uncaught error. An environment does it here, so that every version is tested.
  const project = inlineProject(
    'rootContext("c", ({ test }) => { test("skips", (_, t) => t.skip()); test("later", () => {}); });',
    { testEnvironment: "./environment.js" },
  );
  const run = project
    .write({
      "environment.js": `module.exports = class extends require("jest-environment-node").TestEnvironment {
      handleTestEvent({ name, test }) {
        if (name === "test_start" && test.name === "later") test.parent.children[0].errors.push(new Error("late"));
      }
    };`,
    })
    .jest();
  expect([run.status, run.statuses]).toEqual([1, { skips: "failed", later: "passed" }]);
});

test("what test.returning gives after its time is up does not replace the fixture", () => {
  const run = runFile(`
    rootContext("c", () => "original", ({ after, test }) => {
      let finish;
      after(() => (finish("late"), sleep(5)), 2000);
      after((fixture) => log(fixture));
      test.returning("t", () => new Promise((resolve) => (finish = resolve)), 20);
    });`);
  expect([run.statuses.t, run.log]).toEqual(["failed", ["original"]]);
});

test("a rejection that is handled late fails no test, and willRun sees through a root with no name", () => {
  const run = runFile(
    `
    rootContext("c", ({ context, test, willRun }) => {
      rootContext(() => test("inner", () => {}));
      context.skip.only("skipped", () => test("never", () => {}));
      test.concurrent("handles late", async () => {
        const rejected = Promise.reject(new Error("handled"));
        await sleep(10);
        await rejected.catch(() => {});
        await sleep(10);
      });
      test.concurrent("beside it", () => sleep(40));
      willRun("c", "  inner", "  skipped (skipped)", "    never", "  handles late", "  beside it");
    });`,
    { waitForUnhandledRejections: jestMajor > 29 || undefined },
  );
  // Jest 29 has no event for a rejection that is handled late.
  const late = jestMajor > 29 ? "passed" : "failed";
  expect(run.statuses).toEqual({
    inner: "passed",
    never: "pending",
    "handles late": late,
    "beside it": "passed",
  });
  expect(run.output).not.toContain("willRun() does not match");
});

test("allure-jest is told of a skip, and strict mode fails a test that took done for its fixture", () => {
  const project = inlineProject(
    `rootContext("c", () => [], (builder) => { builder.test("skips", (_, t) => t.skip()); test("old", (list) => void list.push(1)); });`,
    { testEnvironment: "./allure.js", testEnvironmentOptions: { minutest: { strict: true } } },
  );
  const run = project
    .write({
      "allure.js": `module.exports = class extends require("jest-environment-node").TestEnvironment {
      runContext = { executables: ["suite", "id"] };
      runtime = { updateTest(id, update) { const result = {}; update(result); require("fs").appendFileSync("events.log", id + " " + result.status); } };
    };`,
    })
    .jest();
  expect([run.log, run.messages.old]).toEqual([
    ["id skipped"],
    expect.stringContaining("so its parameter is Jest's done, not the fixture"),
  ]);
});
