const fs = require("node:fs");
const { rootContext } = require("minutest-jest");
const { HEADER, inlineProject, runFile } = require("../../support/project");
const { testTranscript, transcriptOf } = require("../../support/transcript");

const PRELUDE = `
  const { defineFixture, forAllTests, forEachTest } = require("minutest-jest");
  const no = () => { throw new Error("no"); };
  const errorsOf = (t) => log(t.name + ": " + t.errors.map((error) => String(error.message ?? error).split("\\n")[0]).join(" + "));`;

testTranscript(
  "where the value of forEachTest or forAllTests is missing, the error says why",
  "values",
  `${PRELUDE}
  const attempt = (read) => { try { read(); } catch (error) { log(error.message); } };
  describe("each", () => {
    const value = forEachTest(defineFixture("a", () => 1));
    attempt(value);
    beforeAll(() => attempt(value));
    it("old", () => log(value()));
    describe("hooks", () => {
      beforeEach(() => attempt(value));
      afterEach(() => attempt(value));
      rootContext(({ test, theory }) => { test("new", () => {}); theory("cases", { n: [1] }, () => {}); });
    });
    const wide = defineFixture("wide", () => attempt(value), { scope: "file" });
    rootContext(({ test }) => test("asks", (_, t) => wide(t)));
  });
  describe("a neighbour", () => {
    let value;
    describe("inner", () => { value = forEachTest(defineFixture("b", () => 1)); it.todo("t"); });
    beforeEach(() => attempt(value));
    it("old", () => {});
  });
  describe("all", () => {
    const [first, second] = ["first", "second"].map((name) => forAllTests(defineFixture(name, () => (log("built " + name), name), { scope: "file" })));
    attempt(first);
    beforeAll(() => log([first(), second()]));
    it.skip("skipped", () => {});
    it("t", () => {});
  });
  describe("all, failing", () => {
    const value = forAllTests(defineFixture("broken", no, { scope: "file" }));
    forAllTests(defineFixture("later", () => log("built later"), { scope: "file" }));
    afterAll(() => attempt(value));
    afterEach(() => attempt(value));
    it("t", () => {});
  });`,
  { jestHooksPerCase: true },
);

testTranscript(
  "an old test under forEachTest keeps its limit, its hooks and its order of errors",
  "old-tests",
  `${PRELUDE}
  describe("a fixture that skips", () => {
    forEachTest(defineFixture("f", (t) => (t.defer(() => errorsOf(t)), t.skip())));
    afterEach(() => log("afterEach of a skipped test"));
    beforeEach(() => expect.assertions(1));
    it("t", no);
  });
  describe("a fixture that fails", () => {
    forEachTest(defineFixture("f", (t) => (t.defer(() => errorsOf(t)), no())));
    afterEach(() => { throw new Error("from afterEach"); });
    it("t", () => {});
  });
  describe("a fixture that hangs", () => { forEachTest(defineFixture("f", never)); it("t", () => {}, 20); });
  describe("a fixture that is sound", () => {
    const t = forEachTest(defineFixture("f", (t) => (t.defer(() => errorsOf(t)), t)));
    for (const n of [1, 2, 3]) afterEach(() => log("afterEach " + n));
    it("skips", () => (expect.assertions(1), t().skip()));
    it("leaves a check", () => void t().soft(() => sleep(5).then(no)));
  });
  describe("concurrent", () => {
    const value = forEachTest(defineFixture("f", (t) => ({ name: t.name, users: 0 })));
    for (const n of [1, 2]) it.concurrent("twin", async () => { await sleep(5); expect(++value().users).toBe(1); });
  });
  rootContext("below a fixture", () => 1, () => { it("takes nothing", no); it("takes done", (done) => done()); });`,
);

testTranscript(
  "t.errors counts assertions only for a body that has ended well",
  "errors",
  `${PRELUDE}
  rootContext("c", ({ after, before, test }) => {
    before((_, t) => (expect.assertions(1), errorsOf(t)));
    after((_, t) => errorsOf(t));
    test.failing("fails", (_, t) => (expect(1).toBe(1), expect(1).toBe(1), t.defer(() => expect.assertions(2)), no()));
    test("skips", (_, t) => t.skip());
    test("approves", (_, t) => t.approve("a.txt", "a"));
  });`,
  undefined,
  ["-u"],
);

testTranscript(
  "Jest's hooks round each case have their own limit and context",
  "hooks",
  `${PRELUDE}
  describe("outer", () => {
    describe("hangs", () => { beforeEach(never, 20); rootContext("c", ({ theory }) => theory("t", { n: [1] }, () => log("ran"))); });
    describe("fails", () => {
      afterEach(no);
      describe("inner", () => rootContext(({ theory }) => theory("t", { n: [1] }, () => {})));
    });
    describe("returns", () => {
      beforeEach(function () { this.seen = true; });
      afterEach(function () { log(this.seen); });
      rootContext(({ theory }) => theory("t", { n: [1] }, () => {}));
    });
  });`,
  { jestHooksPerCase: true },
);

test("a file's error is printed once", () => {
  const { output } = runFile(`${PRELUDE}
    rootContext("c", ({ test, willRun }) => {
      test("t", () => {});
      test.skip("rests", () => {});
      willRun("other");
    });`);
  expect(output.match(/willRun\(\) does not match/g)).toHaveLength(1);
});

rootContext("approved files", ({ test }) => {
  const approving = (glob, more = "") =>
    `rootContext("c", (b) => { b.approve("a", "${glob}", (_, { text }) => text); ${more} });`;

  test("count as inputs, orphans or neither by their names", (_, t) => {
    const names = [
      "a.md",
      "a.approved.d/b.md",
      "c.md.approved",
      "gone.md.approved.txt",
      "also.md.approved.txt",
      "gone.md.approved.html",
      "folder.md/d",
    ];
    const project = inlineProject(approving("in/**/*.md", 'b.test("fails", () => false);')).write(
      Object.fromEntries(names.map((name) => [`in/${name}`, "x"])),
    );
    const failing = project.jest(["-u"]);
    const passing = project.write({ "a.test.js": HEADER + approving("in/**/*.md") }).jest(["-u"]);
    const left = fs.readdirSync(project.path("in"), { recursive: true }).sort();
    t.approve("approved/orphans.txt", [transcriptOf(failing), transcriptOf(passing), ...left, ""].join("\n"));
  });

  test("are written anew only by -u, and a poll takes back only its own", () => {
    const project = inlineProject(`rootContext("c", ({ test }) => {
      test("kept", (_, t) => t.approve("same.txt", "a"));
      test("polls", (_, t) => { let tries = 0; return t.eventually(() => (++tries === 1 && t.approve("same.txt", "a"), tries > 1), { interval: 1 }); });
      test("differs", (_, t) => t.approve("old.txt", "new"));
      test("matches", (_, t) => t.eventually(() => (log("tried"), t.approve("matches.txt", "a"))));
    });`).write({ "old.txt": "old", "matches.txt": "a" });
    const run = project.jest(["--ci=false"]);
    expect([project.read("same.txt"), project.read("old.txt"), run.log]).toEqual(["a", "old", ["tried"]]);
    expect(run.messages.differs).toMatch(
      /differs from the approved file old\.txt\.[^]*- Approved[^]*\+ Received/,
    );
  });
});

test("an environment's own handler sets a test's limit before ours reads it, and hears of each retry", () => {
  const project = inlineProject('rootContext("c", ({ test }) => test("t", never, { retries: 1 }));', {
    testEnvironment: "./environment.js",
  });
  const run = project
    .write({
      "environment.js": `module.exports = class extends require("jest-environment-node").TestEnvironment {
      handleTestEvent({ name, test }) {
        if (name === "test_fn_start") test.timeout = 15;
        if (/test_(retry|done)/.test(name)) require("fs").appendFileSync("events.log", name + " " + test.timeout + "\\n");
      }
    };`,
    })
    .jest();
  expect([run.messages.t, run.log]).toEqual([
    expect.stringContaining("timeout of 15 ms"),
    ["test_done 15", "test_retry 15", "test_done 15"],
  ]);
});

test("a tear-down may require, however its test or block ends", () => {
  const run = runFile(`${PRELUDE}
    const loading = (t) => t.defer(() => log(t.name + " " + typeof require("./package.json")));
    describe("old", () => { forEachTest(defineFixture("f", loading)); it("passes", () => {}); it("fails", no); });
    rootContext("shares", ({ shared, test }) => { const value = shared(loading); test("t", () => value()); });`);
  expect([run.log, run.statuses]).toEqual([
    ["passes object", "fails object", "shares object"],
    { passes: "passed", fails: "failed", t: "passed" },
  ]);
});
