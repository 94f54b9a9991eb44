const { HEADER, Project, expectAllToPass, jestMajor, runFile } = require("../../support/project");

const FIXTURE_TESTS = `
  rootContext("c", (t) => t.use({ [Symbol.dispose]() { log("disposed"); } }), ({ test }) => {
    test("passes", () => log(typeof document));
    test("skips", (_, t) => t.skip());
  });`;

const teamEnvironment = (base) => `
  module.exports = class extends ${base} {
    async handleTestEvent(event, state) {
      await super.handleTestEvent?.(event, state);
      if (/^test_(fn_failure|done)/.test(event.name))
        require("fs").appendFileSync("events.log", event.name + "\\n");
    }
  };`;
const NODE = 'require("jest-environment-node").TestEnvironment';
const OURS = 'require("minutest-jest/environment")';

test.each([
  ["the preset's environment", {}, "", "undefined"],
  ["its own node", { testEnvironment: "node" }, "", "undefined"],
  ["its own jsdom", { testEnvironment: "jsdom" }, "", "object"],
  ["a docblock", {}, "/** @jest-environment jsdom */", "object"],
  [
    "the environment alone",
    { preset: undefined, testEnvironment: "minutest-jest/environment" },
    "",
    "undefined",
  ],
  ["withFixtures alone", { preset: undefined, testEnvironment: "./jsdom.js" }, "", "object"],
  [
    "the runner beside another preset",
    { preset: "./other/jest-preset.js", testRunner: "minutest-jest/runner" },
    "",
    "object",
  ],
])("fixtures run under %s", (_, config, docblock, documentType) => {
  const files = {
    "a.test.js": docblock + HEADER + FIXTURE_TESTS,
    "jsdom.js": `module.exports = ${OURS}.withFixtures(require("jest-environment-jsdom").TestEnvironment);`,
    "other/jest-preset.js": 'module.exports = { testEnvironment: "jsdom" };',
  };
  const run = new Project(files, config).jest();
  expect(run.statuses).toEqual({ passes: "passed", skips: "pending" });
  expect(run.log).toEqual([documentType, "disposed", "disposed"]);
});

test.each([NODE, `${OURS}.default`, `${OURS}.withFixtures(${OURS}.withFixtures(${NODE}))`])(
  "a team's handler on %s gets each event once",
  (base) => {
    const source = `rootContext("c", () => log("built"), ({ test }) => test("t", () => expect(1).toBe(2)));`;
    const files = { "a.test.js": HEADER + source, "team.js": teamEnvironment(base) };
    expect(new Project(files, { testEnvironment: "./team.js" }).jest().log).toEqual([
      "built",
      "test_fn_failure",
      "test_done",
    ]);
  },
);

test("old tests give the same results, messages and order as under plain Jest", () => {
  const project = new Project({
    "real.js": "module.exports = 'real';",
    "a.test.js": `${HEADER}
      const value = require("./real"); jest.mock("./real", () => "hoisted");
      describe("old", () => {
        beforeAll(() => log("all"));
        beforeEach(function () {
          this.n = 1;
          log("each");
        });
        afterEach(() => log("after"));
        it("mock", function () { expect([value, this.n]).toEqual(["hoisted", 1]); });
        it("done", (done) => { setTimeout(done, 1); });
        it("fails", () => expect(1).toBe(2));
        it("hangs", never, 10);
        it.failing("failing", () => { throw new Error("x"); });
        it.concurrent("concurrent", async () => {});
        it.skip("skip", () => {}); it.todo("todo");
      });
      if (process.env.MIXED) rootContext("new", ({ test }) => test("new", () => {}));`,
  });
  const outcome = ({ tests, log }) => ({
    log,
    results: tests
      .slice(0, 8)
      .map((test) => [test.fullName, test.status, test.failureMessages[0]?.split("\n    at")[0]]),
  });
  const underPreset = [project.jest(), project.jest(["--ci"], { MIXED: "1" })].map(outcome);
  const plain = outcome(project.write({ "jest.config.json": { watchman: false } }).jest());
  expect(plain.results[0]).toEqual(["old mock", "passed", undefined]);
  expect(underPreset).toEqual([plain, plain]);
});

test("injectGlobals: false", () => {
  const source = `const { expect } = require("@jest/globals");
    rootContext("c", ({ test }) => test("t", () => expect(typeof describe).toBe("undefined")));`;
  expectAllToPass(runFile(source, { injectGlobals: false }), 1);
});

test("automock mocks the user's modules, and not ours", () => {
  const source = `const fc = require("minutest-jest/fast-check");
    rootContext("c", () => require("./real"), ({ property }) => {
      property("p", { n: fc.nat() }, (real, { n }) => {
        assume(n % 2);
        return n % 2 === 1 && real() === undefined;
      });
    });`;
  const files = { "a.test.js": HEADER + source, "real.js": "module.exports = () => 1;" };
  expectAllToPass(new Project(files, { automock: true, resetMocks: true }).jest(), 1);
});

test("resetMocks, restoreMocks and resetModules act before the fixture is built", () => {
  const source = `
    const make = () => {
      jest.spyOn(Math, "random").mockReturnValue(2);
      return { fn: jest.fn(() => 1), state: require("./state") };
    };
    rootContext("c", make, ({ test }) => {
      test.each([1, 2])("%i", ({ fn, state }) => {
        require("minutest-jest").assume(true);
        expect([fn(), Math.random(), state.push(0)]).toEqual([1, 2, 1]);
      });
    });`;
  const files = { "a.test.js": HEADER + source, "state.js": "module.exports = [];" };
  expectAllToPass(new Project(files, { resetMocks: true, restoreMocks: true, resetModules: true }).jest(), 2);
});

test("projects in a monorepo each keep their own configuration", () => {
  const projects = [
    { rootDir: "web", preset: "minutest-jest", testEnvironment: "jsdom" },
    { rootDir: "api", preset: "minutest-jest" },
  ];
  const files = { "web/a.test.js": HEADER + FIXTURE_TESTS, "api/a.test.js": HEADER + FIXTURE_TESTS };
  const run = new Project(files, { preset: undefined, projects }).jest();
  expect(run.status).toBe(0);
  expect(run.log.filter((line) => line !== "disposed").sort()).toEqual(["object", "undefined"]);
});

test("a file loads one module of ours, and fast-check only for a property", () => {
  const probe = `module.exports = class extends ${NODE} { async teardown() {
    for (const part of ["fast-check", "migrate", "shared-state", "engine"])
      if (Object.keys(require.cache).some((file) => file.includes(part)))
        require("fs").appendFileSync("events.log", part + "\\n");
    await super.teardown();
  } };`;
  const loaded = (source) =>
    new Project({ "a.test.js": HEADER + source, "probe.js": probe }, { testEnvironment: "./probe.js" })
      .inNewProcess()
      .jest().log;
  expect(loaded(`test("t", () => {});`)).toEqual([]);
  expect(loaded(`rootContext("c", ({ test }) => test("t", () => {}));`)).toEqual(["engine"]);
  expect(require("node:fs").readFileSync(require.resolve("minutest-jest"), "utf8")).not.toContain("require(");
});

test("the other handlers in Jest 30's list still get each event once", () => {
  const source = (declare) => `
    globalThis[Symbol.for("EVENT_HANDLERS")]?.push((event) => {
      if (/^(run_start|test_done)/.test(event.name)) log(event.name);
    });
    ${declare}`;
  for (const declare of [`test("t", () => {});`, `rootContext("c", ({ test }) => test("t", () => {}));`]) {
    const run = runFile(source(declare));
    expect(run.log).toEqual(jestMajor === 30 ? ["run_start", "test_done"] : []);
  }
});
