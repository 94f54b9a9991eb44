const fs = require("node:fs");
const { HEADER, Project, expectAllToPass } = require("../../support/project");

const REPORTERS = ["--reporters", "default", "--reporters", "minutest-jest/timings"];

function rowsOf({ output }) {
  const lines = output.slice(output.indexOf("Costliest set-ups")).split("\n").slice(3);
  return lines.filter((line) => line.startsWith("  ")).map((line) => line.trim().split(/ {2,}/));
}

test.each([[[]], [["--maxWorkers=2", "--workerIdleMemoryLimit=4GB"]]])(
  "it adds up each set-up across files and processes, with %j",
  (flags) => {
    const source = `${HEADER} const { client } = require("./support");
    beforeAll(() => sleep(1));
    rootContext("c", client, ({ after, around, test }) => {
      around((_, next) => next());
      after(() => {});
      test.each([1, 2])("t %i", () => {});
    });`;
    const project = new Project({
      "support.js": `${HEADER} const { defineFixture } = require("minutest-jest");
      const server = defineFixture("ser\\nver", (t) => (t.defer(() => sleep(600)), sleep(1200)), { scope: "run" });
      exports.client = defineFixture("client", (t) => server(t));`,
      "a.test.js": source,
      "b.test.js": 'require("./a.test.js");',
      "tmp/keep": "",
    });
    const run = project.jest(["--ci", ...flags, ...REPORTERS], { TMPDIR: project.path("tmp") });
    expectAllToPass(run, 4);
    const [first, ...others] = rowsOf(run);
    expect(first).toEqual([
      "ser\\nver",
      "run",
      "1",
      expect.stringMatching(/ s$/),
      expect.stringMatching(/m?s$/),
      expect.stringMatching(/^█+░+$/),
    ]);
    expect(others.map((row) => row.slice(0, 3).join(" ")).sort()).toEqual([
      "(loading support.js) run 1",
      "(loading the project's transforms) run 1",
      "(starting the process) run 2",
      "after at a.test.js:5 test 4",
      "around at a.test.js:4 test 4",
      "beforeAll at a.test.js:2 block 2",
      "client test 4",
      "fixture at a.test.js:3 test 4",
    ]);
    expect(fs.readdirSync(project.path("tmp")).filter((name) => name.includes("timings"))).toEqual([]);
  },
);

test("a step's own time leaves out what it waits for", () => {
  const { Stopwatch } = require("../../../dist/core/lifecycle/steps/clock");
  const clock = jest.spyOn(process, "uptime");
  const reports = [];
  const at = (time, action) => (clock.mockReturnValue(time / 1000), action());
  const watch = at(0, () => new Stopwatch({ kind: "around" }, (_, ...report) => reports.push(report)));
  for (const [time, action] of [
    [2, "pause"],
    [3, "pause"],
    [50, "resume"],
    [60, "resume"],
    [65, "stop"],
    [90, "resume"],
    [93, "stop"],
  ])
    at(time, () => watch[action]());
  expect(reports).toEqual([
    [7, false],
    [3, true],
  ]);
});

test("it shows ten rows, and says so when it has none", () => {
  const hooks = Array.from({ length: 12 }, () => "beforeEach(() => {});").join("\n");
  const project = new Project({ "a.test.js": `${hooks}\nit("t", () => {});` });
  const run = project.jest(["--ci", ...REPORTERS]);
  expect([rowsOf(run).length, run.output.includes("10 of 12")]).toEqual([10, true]);
  const without = new Project({ "a.test.js": 'it("t", () => {});' }, { preset: undefined });
  expect(without.jest(["--ci", ...REPORTERS]).output).toContain("got no timings");
});

test("loading has a row of its own, and --bail keeps the table and leaves no folder", () => {
  const failing = `require("minutest-jest").forEachTest(require("./support").url); test("t", () => { throw 1; });`;
  const project = new Project(
    {
      "support.js": `${HEADER}
      if (!globalThis.IS_TEST) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
      exports.url = require("minutest-jest").defineFixture("url", (t) => (t.defer(() => log("closed")), 1), { scope: "run" });`,
      "a.test.js": `globalThis.IS_TEST = true; ${failing}`,
      "b.test.js": `globalThis.IS_TEST = true; ${failing}`,
      "tmp/keep": "",
    },
    { transformIgnorePatterns: [".*"] },
  );
  const run = project.jest(["--ci", "--bail", ...REPORTERS], { TMPDIR: project.path("tmp") });
  expect(rowsOf(run)).toEqual(
    expect.arrayContaining([
      ["(loading support.js)", "run", "1", expect.stringMatching(/^\d+\.\d+ s$/), expect.any(String)],
      expect.arrayContaining(["url", "run", "1"]),
    ]),
  );
  // The scope's processes share Jest's output, so they have ended by now.
  expect([
    run.log,
    fs.readdirSync(project.path("tmp")).filter((name) => name.startsWith("minutest")),
  ]).toEqual([["closed"], []]);
});
