const { HEADER, Project, expectAllToPass, inlineProject, runFile } = require("../../../support/project");

const DATABASE = `
  const { defineFixture, forEachTest } = require("minutest-jest");
  let built = 0;
  const database = defineFixture("database", async (t) => {
    const id = ++built;
    log("open " + id);
    t.defer(async () => log("close " + id + (t.errors.length ? " after " + t.errors.length + " errors" : "")));
    return { id, t, rows: [] };
  });`;
const run = (source, config, args) => runFile(DATABASE + source, config, args);

test("it is built before the first beforeEach and closed after the last afterEach, for each test of its block", () => {
  const result = run(`
    beforeEach(() => log("outer before"));
    afterEach(() => log("outer after"));
    describe("block", () => {
      it("is declared first", () => expect(db().rows).toEqual(["seed"]));
      beforeEach(() => db().rows.push("seed"));
      afterEach(() => log("after " + db().id));
      const db = forEachTest(database);
      describe("inner", () => it("has its own", () => expect(db()).toMatchObject({ id: 2, rows: ["seed"] })));
      it.skip("is skipped", () => {});
      it.todo("is to do");
    });
    it("is outside", () => {});`);
  const round = (id) => [`open ${id}`, "outer before", `after ${id}`, "outer after", `close ${id}`];
  expect(result.status).toBe(0);
  expect(result.log).toEqual([...round(1), ...round(2), "outer before", "outer after"]);
});

test("done, each, failing, concurrent, fake timers and blocks that ended before the call", () => {
  const result = run(
    `
    describe("earlier", () => it("is above the call", () => expect(db().rows).toEqual([])));
    const db = forEachTest(database);
    it("done", (done) => void require("fs").stat(".", () => done(db().rows[0])));
    it.each([1, 2])("each %i", (n) => expect(db().rows.push(n)).toBe(1));
    it.failing("failing", () => expect(db().rows).toEqual([1]));
    it.concurrent.each([30, 10, 20])("concurrent %i", async (ms) => {
      db().rows.push(ms);
      await sleep(ms);
      expect(db().rows).toEqual([ms]);
    });
    it.concurrent.failing("both", async () => expect(db().rows).toEqual([1]));`,
    { fakeTimers: { enableGlobally: true } },
    ["--ci", "--randomize", "--seed=3"],
  );
  expectAllToPass(result, 9);
  expect(new Set(result.log).size).toBe(18);
});

test("-t builds it only for the tests that run, and each retry has its own", () => {
  const result = run(
    `
    jest.retryTimes(2);
    const db = forEachTest(database);
    it("flaky", () => expect([db().id, db().t.attempt]).toEqual([2, 2]));
    it("other", () => {});
    it.concurrent("beside", async () => {});`,
    {},
    ["--ci", "-t", "flaky"],
  );
  expect(result.status).toBe(0);
  expect(result.log).toEqual(["open 1", "close 1 after 1 errors", "open 2", "close 2"]);
});

test("t.errors holds what Jest records, and t.signal aborts at its time-out", () => {
  const { log } = run(`
    const db = forEachTest(database);
    it("miscounts", () => expect.assertions(1));
    it("differs", () => expect(1).toMatchInlineSnapshot("2"));
    it("hangs", () => (db().t.signal.addEventListener("abort", () => log("aborted")), never()), 50);`);
  expect(log.filter((line) => !line.startsWith("open"))).toEqual([
    "close 1 after 1 errors",
    "close 2 after 1 errors",
    "aborted",
    "close 3 after 1 errors",
  ]);
});

test("a broken, slow or skipping fixture stops the test, and no modifier makes that green", () => {
  const result = run(`
    const cases = {
      throws: () => { throw new Error("no server"); },
      hangs: never,
      skips: (t) => t.skip(),
      "closes badly": (t) => t.defer(() => { throw new Error("stuck"); }),
      "skips and closes badly": (t) => (t.defer(() => { throw new Error("stuck"); }), t.skip()),
    };
    for (const [name, build] of Object.entries(cases)) {
      describe(name, () => {
        forEachTest(database);
        const value = forEachTest(defineFixture("value", build, 50));
        beforeEach(() => log("before " + name));
        afterEach(() => value());
        it(name, () => {});
        it.failing("failing " + name, () => { throw new Error("expected"); });
        it.concurrent("concurrent " + name, async () => {});
      });
    }`);
  for (const { title, status } of result.tests)
    expect([title, status]).toEqual([title, title.endsWith("skips") ? "pending" : "failed"]);
  expect(result.tests).toHaveLength(15);
  expect(result.tests[0].failureMessages).toEqual([
    expect.stringMatching(
      /Set-up failed in the fixture "value"\n {2}asked for by forEachTest\(\) of context "throws"\n\nno server/,
    ),
  ]);
  expect(result.messages.hangs).toContain('Exceeded timeout of 50 ms in the fixture "value"');
  expect(result.messages["closes badly"]).toContain("Tear-down failed");
  expect(new Set(result.log.filter((line) => line.startsWith("before")))).toEqual(
    new Set(["before closes badly"]),
  );
  expect(result.log.filter((line) => line.startsWith("close"))).toHaveLength(15);
});

test("an old test can use the t that its fixture hands on", () => {
  const { statuses } = run(`
    const db = forEachTest(database);
    it("skips", () => db().t.skip());
    it("fails softly", () => void db().t.soft(() => sleep(10).then(() => expect(1).toBe(2))));
    it("fails and skips", () => (db().t.soft(() => false), db().t.skip()));`);
  expect(statuses).toEqual({ skips: "pending", "fails softly": "failed", "fails and skips": "failed" });
});

test("a fixture test gets the value of named(t) before its outermost level, in each case", () => {
  const result = run(`
    const db = forEachTest(database);
    rootContext("c", () => log("fixture " + db().id), ({ context, override, scenario, test, theory }) => {
      test("same", async (_, t) => expect(db()).toBe(await database(t)));
      theory("cases", { n: [1, 2] }, () => db().rows.push(1) === 1);
      scenario("scenario", (s) => s.Then("has it", () => db().id > 0));
      context("overridden", () => {
        override(database, () => ({ id: "fake" }));
        test.concurrent("override", () => expect(db().id).toBe("fake"));
      });
    });`);
  expectAllToPass(result, 4);
  expect(result.log.filter((line) => !line.includes("fake"))).toEqual(
    [1, 2, 3, 4].flatMap((id) => [`open ${id}`, `fixture ${id}`, `close ${id}`]),
  );
  expect(result.output).not.toContain("warning");
});

test("where there is no value, it says where it works", () => {
  const result = run(`
    const attempt = (where) => { try { db(); log("value " + where); } catch (error) { log(where + ": " + error.message); } };
    let db;
    describe("block", () => {
      db = forEachTest(database);
      attempt("declaring");
      beforeAll(() => attempt("beforeAll"));
      it("old", () => {});
      const wider = forEachTest(defineFixture("wider", () => attempt("file fixture"), { scope: "file" }));
      describe("fixtures", () => {
        beforeEach(() => attempt("Jest's hook"));
        rootContext(({ test }) => test("new", () => {}));
      });
    });
    it("outside", () => attempt("outside"));
    it("late", () => forEachTest(database));`);
  const refused = result.log.filter((line) =>
    /"database" has no value here\. forEachTest\(\) gives it to each running test of context "block"/.test(
      line,
    ),
  );
  expect(refused.map((line) => line.split(":")[0])).toEqual([
    "declaring",
    "beforeAll",
    "file fixture",
    "Jest's hook",
    "outside",
  ]);
  expect(result.messages.late).toContain("Call it while the file loads");
  expect(run("forEachTest(() => 1);").output).toContain("Pass one that defineFixture() returned");
});

test("from a set-up file, with a run fixture, Jest's resets and Testing Library", () => {
  const files = {
    "support.js": `
      const { defineFixture, forEachTest } = require("minutest-jest");
      const url = defineFixture("url", () => "db://", { scope: "run" });
      exports.url = forEachTest(url);
      exports.state = forEachTest(
        defineFixture("state", (t) => {
          t.defer(() => require("./state"));
          jest.spyOn(Math, "random").mockReturnValue(0.5);
          return require("./state");
        }),
      );`,
    "state.js": "module.exports = [];",
    "a.test.js": `${HEADER}
      const { createElement } = require("react");
      const { render, screen } = require("@testing-library/react");
      const { state, url } = require("./support");
      const view = require("minutest-jest").forEachTest(
        require("minutest-jest").defineFixture("view", () => render(createElement("p", null, "hello"))),
      );
      it.each([1, 2])("test %i", () => {
        expect([url(), state().push(1), Math.random()]).toEqual(["db://", 1, 0.5]);
        expect(require("./state")).toBe(state());
        expect(screen.getAllByText("hello")).toEqual([view().container.firstChild]);
      });`,
  };
  const config = {
    setupFilesAfterEnv: ["./support.js"],
    resetModules: true,
    restoreMocks: true,
    testEnvironment: "jsdom",
  };
  expectAllToPass(new Project(files, config).jest(), 2);
});

test("jest-junit reports skips and failures of old tests", () => {
  const project = inlineProject(`${DATABASE}
    const db = forEachTest(database);
    it("skips", () => db().t.skip());
    it("is soft", () => db().t.soft(() => expect("soft").toBe("hard")));`);
  project.jest(["--ci", "--reporters=jest-junit"]);
  expect(project.read("junit.xml")).toMatch(/name=" skips"[^>]*>\s*<skipped\/>[^]*<failure[^]*hard/);
});

test("Jest's own test below a fixture is explained when it fails", () => {
  const source = (body) =>
    `rootContext("c", ({ fixture }) => { fixture(() => []); test("t", ${body}, 50); });`;
  expect(runFile(source("(list) => void expect(list).toHaveLength(0)")).output).toMatch(
    /The test "t" .* Take it or test from the builder/,
  );
  const own = runFile(source("(done) => done(new Error('its own failure'))"));
  expect(own.messages.t).toContain("its own failure");
  expect(own.output).not.toContain("from the builder");
});

test("concurrent tests of one title each have their own value, and a fixture may load a module", () => {
  const result = run(`
    const db = forEachTest(database);
    const loaded = forEachTest(defineFixture("loaded", () => require("./package.json")));
    it("comes first", () => {});
    for (const ms of [20, 5, 10]) {
      it.concurrent("same", async () => {
        db().rows.push(ms);
        await sleep(ms);
        expect([db().rows, loaded()]).toEqual([[ms], {}]);
      });
    }
    it.concurrent("fails", async () => expect(1).toBe(2));`);
  expect(result.tests.map(({ status }) => status)).toEqual([
    "passed",
    "passed",
    "passed",
    "passed",
    "failed",
  ]);
  expect(result.log.filter((line) => line.includes("errors"))).toEqual([
    expect.stringMatching(/after 1 errors/),
  ]);
  expect(result.messages.fails).not.toContain("old-tests");
});

test("a skip on a retry of Jest's own test leaves the failure standing", () => {
  const result = run(`
    jest.retryTimes(1);
    const db = forEachTest(database);
    it("t", () => (db().t.attempt === 1 ? expect("first").toBe(1) : db().t.skip()));`);
  expect([result.statuses.t, result.messages.t]).toEqual(["failed", expect.stringContaining('"first"')]);
});

test.each([{}, { jestHooksPerCase: true }])(
  "Jest's hook round a fixture test is told where to move, with %j",
  (minutest) => {
    const { messages } = run(
      `
    const db = forEachTest(database);
    describe("1", () => {
      beforeEach(() => void db());
      rootContext(({ theory }) => theory("before", { n: [1] }, () => true));
    });
    describe("2", () => {
      afterEach(() => void db());
      rootContext(({ test }) => test("after", () => {}));
    });`,
      { testEnvironmentOptions: { minutest } },
    );
    expect(messages.before).toMatch(
      /"before" is a fixture test, and Jest's beforeEach .* Move that hook into the builder's before\(\)/,
    );
    expect(messages.after).toContain("Move that hook into the builder's after()");
  },
);
