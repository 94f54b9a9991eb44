const fs = require("node:fs");
const { findingsOf, flakyProject } = require("../../support/flaky");
const { onceForFile } = require("../../support/project");

const counter = (name) =>
  `(require("fs").appendFileSync("${name}", "x"), require("fs").statSync("${name}").size)`;

const FILES = {
  kinds: `let dirty = false; const ready = jest.fn();
    describe("block", () => {
      let server;
      beforeAll(() => { server = "up"; });
      afterAll(() => { server = undefined; });
      it("one", () => expect(server).toBe("up"));
      it("two", () => expect(server).toBe("up"));
    });
    it.each([1, 2])("row %i", (n) => expect(n === 2 && dirty).toBe(false));
    it.failing("known", () => { if (!dirty) throw new Error(); });
    it.skip("skipped", () => { dirty = true; });
    it.todo("later");
    it("pollutes", () => { dirty = true; });
    it("prepares", () => { ready(); });
    it("depends", () => expect(ready).toHaveBeenCalled());`,
  focused: `let n = 0; it.only("first", () => expect(n).toBe(0)); it("unfocused", () => expect(1).toBe(2)); it.only("second", () => { n++; });`,
  concurrent: `let n = 0; it.concurrent("reads", async () => expect(n).toBe(0)); it.concurrent("writes", async () => { n++; });`,
  twins: `for (const n of [1, 2]) it("twin", () => expect(n).toMatchSnapshot());`,
  ours: `const list = []; rootContext("c", () => list, ({ property, theory }) => {
      theory("theory", { n: [1, 2] }, (shared) => shared.length === 0, { retries: 3 });
      property("property", { n: require("minutest-jest/fast-check").nat() }, (shared) => void shared.push(1), { runs: 2 });
    });`,
  chance: `jest.retryTimes(3); it("tosses", () => expect(${counter("tosses")} % 3).not.toBe(0));`,
  outside: `it("leaves a file", () => expect(${counter("left")}).toBe(1));
    it("writes nothing", () => expect(1).toMatchSnapshot());
    rootContext("c", ({ test }) => test("approves nothing", (_, t) => t.approve("new.txt", "")));`,
};

describe("the verdict", () => {
  const outcome = onceForFile(() => {
    const project = flakyProject(FILES);
    project.jest(["--ci=false", "twins"]);
    return { project, findings: findingsOf(project, "--runs=3", "--maxWorkers=2") };
  });

  test.each([
    [
      "row 2",
      {
        verdict: "fails-after",
        others: ["pollutes"],
        changed: ["dirty, from false to true"],
        file: "kinds.test.js",
      },
    ],
    ["known", { verdict: "fails-after", others: ["pollutes"] }],
    [
      "depends",
      { verdict: "needs", others: ["prepares"], changed: ["the calls of the mock ready, from 0 to 1"] },
    ],
    ["first", { verdict: "fails-after", others: ["second"] }],
    ["reads", { verdict: "fails-after", others: ["writes"] }],
    ["c theory", { verdict: "fails-after", others: ["c property"], changed: ["list, from [] to [1, 1]"] }],
    ["tosses", { verdict: "flaky", others: [], failed: expect.any(Number) }],
    ["leaves a file", { verdict: "fails-once-run", others: [] }],
    ["twin", { verdict: "needs", others: ["twin"] }],
    ["writes nothing", { verdict: "always-fails" }],
    ["c approves nothing", { verdict: "always-fails" }],
  ])("for %s is %j", (name, finding) => expect(outcome().findings[name]).toMatchObject(finding));

  test("is none for any other test, and nothing is written", () => {
    const { project, findings } = outcome();
    expect(Object.keys(findings)).toHaveLength(11);
    expect([fs.readdirSync(project.path("__snapshots__")), project.read("new.txt")]).toEqual([
      ["twins.test.js.snap"],
      undefined,
    ]);
  });
});

test("a test that ends or blocks its process in one order gets a verdict, and so do those after it", () => {
  const project = flakyProject({
    a: `let dirty = false, later = 0;
      it("after it", () => expect(later).toBe(0));
      it("pollutes later", () => { later++; });
      it("exits", () => { if (dirty) process.exit(0); });
      it("pollutes", () => { dirty = true; });`,
    b: `it("blocks", () => { while (${counter("runs")} === 2) for (;;); }, 50);`,
  });
  expect(findingsOf(project, "a.test.js", "--runs=2")).toMatchObject({
    exits: { verdict: "fails-after", others: ["pollutes"] },
    "after it": { verdict: "fails-after", others: ["pollutes later"] },
  });
  expect(findingsOf(project, "b.test.js", "--repeat=3")).toMatchObject({
    blocks: { verdict: "flaky", failed: 1, of: 3 },
  });
}, 180_000);
