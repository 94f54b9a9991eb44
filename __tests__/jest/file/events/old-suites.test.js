const fc = require("fast-check");
const { HEADER, Project, expectAllToPass } = require("../../../support/project");

const BODIES = {
  passes: "expect(1).toBe(1);",
  fails: "expect(1).toBe(2);",
  waits: "await new Promise((resolve) => fs.stat('.', resolve));",
  flaky: "expect((tries[ID] = (tries[ID] ?? 0) + 1)).toBe(2);",
  miscounts: "expect.assertions(2);",
  snapshot: "expect(ID).toMatchInlineSnapshot('-1');",
  spiesOnRead: "jest.spyOn(fs, 'readFileSync').mockReturnValue('fake'); log(fs.readFileSync('x'));",
  spiesOnPath: "jest.spyOn(require('path'), 'basename'); log(require('path').basename.mock.calls.length);",
  leavesReadMocked: "fs.readFileSync = jest.fn(); log(fs.readFileSync.mock.calls.length);",
  requiresLate: "jest.resetModules(); log(require('./late'));",
  fakesTimers: "jest.useFakeTimers(); setTimeout(() => log('fired'), 1000); jest.runAllTimers();",
  realTimers: "jest.useRealTimers();",
  uncaught: `
      await new Promise((resolve) =>
        fs.stat(".", () => {
          fs.stat(".", resolve);
          throw new Error("stray");
        }),
      );`,
};

const body = fc.constantFrom(...Object.keys(BODIES));
// Concurrent tests share mocks and counts, so the order of any other effect would be left to chance.
const concurrent = fc.record({
  verb: fc.constant("test.concurrent"),
  body: fc.constantFrom("passes", "fails", "flaky"),
});
const { block } = fc.letrec((tie) => ({
  block: fc.array(tie("node"), { minLength: 1, maxLength: 5 }),
  node: fc.oneof(
    { maxDepth: 2 },
    {
      weight: 6,
      arbitrary: fc.record({
        verb: fc.constantFrom("test", "test", "test", "test.failing", "test.skip"),
        body,
      }),
    },
    { weight: 1, arbitrary: concurrent },
    {
      weight: 2,
      arbitrary: fc.record({
        hook: fc.constantFrom("beforeEach", "afterEach", "beforeAll", "afterAll"),
        body,
      }),
    },
    { weight: 3, arbitrary: fc.record({ children: tie("block") }) },
  ),
}));

function sourceOf({ retries, nodes }, file) {
  let ids = 0;
  const print = ({ verb, hook, body, children }) => {
    const id = ++ids;
    if (children)
      return `describe("block ${id}", () => {\n${children.map(print).join("\n")}\ntest("last ${id}", () => {});\n});`;
    const callback = `async () => { log("${id}"); ${BODIES[body].replaceAll("ID", id)} }`;
    return hook ? `${hook}(${callback});` : `${verb}("test ${id}", ${callback});`;
  };
  return `
    const fs = require("fs"), tries = {};
    const log = (line) => fs.writeSync(globalThis.logFile, "${file}: " + line + "\\n");
    jest.retryTimes(${retries});
    ${print({ children: nodes })}`;
}

const ENVIRONMENT = `
  const { openSync, writeSync } = require("fs");
  const logFile = openSync("events.log", "a");
  module.exports = class extends require("jest-environment-node").TestEnvironment {
    constructor(config, context) {
      super(config, context);
      this.global.logFile = logFile;
      this.file = require("path").parse(context.testPath).base;
    }
    handleTestEvent({ name, test }) {
      writeSync(
        logFile,
        this.file + ": " + name + " " + (test?.name ?? "") + " " + (test?.timeout ?? "") + "\\n",
      );
    }
  };`;
const SEQUENCER = `
  module.exports = class {
    sort = (tests) => tests.toSorted((a, b) => a.path.localeCompare(b.path));
    cacheResults() {}
  };`;
const FIXTURES = `${HEADER}
  rootContext("fixtures", () => [], ({ shared, test, theory }) => {
    const value = shared(() => 1);
    test("test", () => value());
    theory("theory", { n: [1, 2] }, async () => true);
  });`;

test("generated old suites give the same results, effects and events with plain Jest, the runner and the preset", () => {
  const suites = fc.sample(fc.record({ retries: fc.nat(1), nodes: block }), { seed: 9, numRuns: 24 });
  const files = {
    "late.js": "module.exports = 'late';",
    "environment.js": ENVIRONMENT,
    "sequencer.js": SEQUENCER,
  };
  suites.forEach(
    (suite, index) => (files[`${10 + index}.test.js`] = sourceOf(suite, `${10 + index}.test.js`)),
  );
  const outcome = (config, extraFiles) => {
    const common = {
      testEnvironment: "./environment.js",
      testSequencer: "./sequencer.js",
      transformIgnorePatterns: [".*"],
    };
    const run = new Project({ ...files, ...extraFiles }, { ...common, ...config }).jest();
    const old = run.report.testResults.filter(({ name }) => !name.includes("fixtures"));
    const firstLines = (messages) => messages.map((message) => message.split("\n")[0]);
    return {
      files: old.map(({ status }) => status),
      tests: old
        .flatMap((file) => file.assertionResults)
        .map((each) => [each.fullName, each.status, each.invocations, firstLines(each.failureMessages)]),
      log: run.log.filter((line) => !line.includes("fixtures")),
      fixtures: run.tests
        .filter(({ ancestorTitles }) => ancestorTitles[0] === "fixtures")
        .map(({ status }) => status),
    };
  };
  const plain = outcome({ preset: undefined });
  expect(new Set(plain.tests.map(([, status]) => status))).toEqual(new Set(["passed", "failed", "pending"]));
  expect(outcome({ preset: undefined, testRunner: "minutest-jest/runner" })).toEqual(plain);
  expect(outcome({})).toEqual(plain);
  const beside = { "15-fixtures.test.js": FIXTURES, "25-fixtures.test.js": FIXTURES };
  expect(outcome({}, beside)).toEqual({ ...plain, fixtures: Array(4).fill("passed") });
});

test("a finished file's async context is no longer followed, while a team's own still is", () => {
  const source = `
    test.concurrent("follows", async () => {
      await null;
      log(Object.getOwnPropertySymbols(Promise.resolve()).length);
      expect(expect.getState().currentConcurrentTestName()).toBe("follows");
      expect(teamStorage.getStore()).toBe("kept");
    });`;
  const files = {
    "environment.js": `
      const { TestEnvironment } = require("jest-environment-node");
      const storage = new (require("node:async_hooks").AsyncLocalStorage)();
      module.exports = class extends TestEnvironment {
        constructor(...args) {
          super(...args);
          this.global.teamStorage = storage;
          storage.enterWith("kept");
        }
      };`,
    ...Object.fromEntries(["a", "b", "c"].map((name) => [`${name}.test.js`, HEADER + source])),
  };
  const project = new Project(files, { testEnvironment: "./environment.js" }).inNewProcess();
  const run = project.jest();
  expectAllToPass(run, 3);
  // Before Node 24, a promise carries a symbol for each storage that is enabled. The team's is one, and Jest's another.
  const [first] = run.log;
  const countsStorages = parseInt(project.node(["-p", "process.versions.node"]).stdout) < 24;
  expect(Number(first)).toBeGreaterThanOrEqual(countsStorages ? 2 : 0);
  expect(run.log).toEqual([first, first, first]);
  const plain = project.write({ "jest.config.json": { testEnvironment: "./environment.js" } }).jest();
  expectAllToPass(plain, 3);
  expect(new Set(plain.log).size).toBe(countsStorages ? 3 : 1);
});

test("Jest's own concurrent tests have exactly Jest's results under forEachTest", () => {
  const functions = [
    ...[
      "() => {}",
      "() => 1 === 2",
      "async () => 1 === 2",
      "() => sleep(2)",
      "() => { throw new Error('own'); }",
    ],
    ...["() => Promise.reject('text')", "function* () { yield sleep(1); throw new Error('generated'); }"],
    ...[
      "async function* () { throw new Error('never run'); }",
      "(done) => void sleep(1).then(() => done?.())",
    ],
    ...["(done) => { done(); done(); }", "(done) => done(new Error('handed'))", "async (done) => done()"],
    "function () { expect(typeof this).toBe('object'); }",
    "async () => expect((tries[ID] = (tries[ID] ?? 0) + 1)).toBe(2)",
  ];
  const shape = fc.record({
    fn: fc.constantFrom(...functions),
    verb: fc.constantFrom("concurrent", "concurrent", "concurrent.failing"),
  });
  const sourceOf = (retries, seed) => {
    const tests = fc
      .sample(shape, { seed, numRuns: 60 })
      .map(({ fn, verb }, id) => `test.${verb}("t${id}", ${fn.replaceAll("ID", id)});`);
    return `${HEADER} const tries = {}; jest.retryTimes(${retries});
      describe("generated", () => { ${tests.join("\n")} });
      describe("slow", () => test.concurrent("hangs", never, 20));`;
  };
  const project = new Project({
    "0.test.js": sourceOf(0, 1),
    "1.test.js": sourceOf(1, 2),
    "set-up.js": `${HEADER} const { defineFixture, forEachTest } = require("minutest-jest");
      forEachTest(defineFixture("value", async (t) => { log("open"); t.defer(async () => log("close")); }));`,
  });
  const outcome = (config) => {
    const run = project
      .write({ "jest.config.json": { transformIgnorePatterns: [".*"], cacheDirectory: ".cache", ...config } })
      .jest();
    const results = run.report.testResults
      .toSorted((a, b) => a.name.localeCompare(b.name))
      .flatMap((file) => file.assertionResults);
    return [
      results.map((each) => [
        each.title,
        each.status,
        each.invocations,
        each.failureMessages.map((text) => text.split("\n")[0]),
      ]),
      run.log,
    ];
  };
  const [plain] = outcome({});
  const [ours, log] = outcome({ preset: "minutest-jest", setupFilesAfterEnv: ["./set-up.js"] });
  expect(ours).toEqual(plain);
  expect(new Set(plain.map(([, status]) => status))).toEqual(new Set(["passed", "failed"]));
  const opened = log.filter((line) => line === "open").length;
  expect([opened >= 122, log.length]).toEqual([true, 2 * opened]);
});
