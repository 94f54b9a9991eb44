// What the integration assumes of Jest itself, checked without any of our code.
const { HEADER, Project, jestMajor } = require("../support/project");

function plainJest(source, handler, config = {}, args = undefined) {
  const environment = `${HEADER}
    module.exports = class extends require("jest-environment-node").TestEnvironment {
    handleTestEvent(event) { const { name, test } = event; ${handler} }
  };`;
  const files = { "a.test.js": HEADER + source, "environment.js": environment };
  return new Project(files, { preset: undefined, testEnvironment: "./environment.js", ...config }).jest(args);
}

test("a project's environment replaces its preset's, and a preset's transform removes babel-jest", () => {
  const preset = { testEnvironment: "jsdom", transform: { "\\.ts$": "ts-jest" }, setupFiles: ["./a.js"] };
  const own = { preset: "./other/jest-preset.json", testEnvironment: "node", setupFiles: ["./b.js"] };
  const project = new Project({ "other/jest-preset.json": preset, "a.js": "", "b.js": "" }, own);
  const [config] = JSON.parse(project.jest(["--showConfig"]).output).configs;
  expect(config.testEnvironment).toContain("jest-environment-node");
  expect(config.setupFiles).toHaveLength(2);
  expect(config.transform.map(([pattern]) => pattern)).toEqual(["\\.ts$"]);
});

test("test_start fires for skipped tests, an internal hook precedes test_fn_start, and errors suppress its end", () => {
  const run = plainJest(
    `test.skip("a", () => {}); test("b", () => {});`,
    `
      if (/^(test|hook)_/.test(name)) log(name);
      if (name === "test_fn_start") test.errors.push(new Error("x"));`,
  );
  expect(run.log.join(" ")).toBe(
    "test_start test_skip test_start test_started hook_start hook_success test_fn_start test_done",
  );
});

test("a handler has no time limit, and its throw loses the file's results", () => {
  const handler = `
    if (name === "test_done")
      return sleep(100).then(() => {
        log("slow");
        if (test.name === "b") throw new Error("x");
      });`;
  const run = plainJest(`test("a", () => {}, 20); test("b", () => {}, 20);`, handler);
  expect(run).toMatchObject({ status: 1, tests: [], log: ["slow", "slow"] });
});

test("a status set at test_done reports a skip, and the location is asyncError's first frame", () => {
  const handler = `
    if (name === "test_done") {
      test.status = "skip";
      test.asyncError = { stack: "Error\\n    at /x.js:41:7" };
    }`;
  const run = plainJest(`test("a", () => {});`, handler, {}, ["--testLocationInResults"]);
  expect(run.tests[0]).toMatchObject({ status: "pending", location: { line: 41, column: 7 } });
});

test("only Jest 29 starts a concurrent body before its test_fn_start", () => {
  const run = plainJest(
    `test.concurrent("a", async () => log("body"));`,
    `if (name === "test_fn_start") log(name);`,
  );
  expect(run.log).toEqual(jestMajor === 29 ? ["body", "test_fn_start"] : ["test_fn_start", "body"]);
});

test("the setup event carries the globals, and a handler lives in another realm", () => {
  const handler = `
    if (name === "setup")
      log([
        typeof event.runtimeGlobals.describe,
        typeof this.global.describe,
        this.global.Error === Error,
      ]);`;
  expect(plainJest("", handler, { injectGlobals: false }).log).toEqual(["function,undefined,false"]);
});

test("Jest does not print the parts of a SuppressedError", () => {
  const source = `
    test("a", () => {
      throw Object.assign(new Error("outer"), {
        name: "SuppressedError",
        error: new Error("in" + "ner"),
        suppressed: 1,
      });
    });`;
  expect(plainJest(source, "").output).toMatch(/^(?![^]*inner)[^]*outer/);
});

test("jsdom lacks the dispose symbols, unless V8 itself has them", () => {
  const run = plainJest(
    `test("a", () => log(typeof Symbol.dispose === require("vm").runInNewContext("typeof Symbol.dispose")));`,
    "",
    {
      testEnvironment: "jsdom",
    },
  );
  expect(run.log).toEqual(["true"]);
});
