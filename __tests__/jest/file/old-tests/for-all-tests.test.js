const { HEADER, Project, expectAllToPass, inlineProject, runFile } = require("../../../support/project");

const IMPORTS = `const { defineFixture, forAllTests } = require("minutest-jest");
  const define = (name, make = () => name) => defineFixture(name, (t) => (log("open " + name), t.defer(() => log("close " + name)), make(t)), { scope: "file" });`;

test("it is built before the block's first beforeAll, and every hook and kind of test reads it", () => {
  const run = runFile(`${IMPORTS}
    beforeAll(() => log("outer"));
    describe("d", () => {
      for (const hook of [beforeAll, beforeEach, afterEach, afterAll]) hook(() => log(db()));
      const db = forAllTests(define("db", async () => (await sleep(5), require("path").posix.sep)));
      it("old", () => expect(db()).toBe("/"));
      rootContext("c", () => db(), ({ test }) => test("new", (f) => f === "/"));
    });
    describe("e", () => {
      const db = forAllTests(define("other"));
      it.concurrent("concurrent", async () => expect(db()).toBe("other"));
    });`);
  expectAllToPass(run, 3);
  expect(run.log.filter((line) => !line.endsWith("other"))).toEqual([
    "outer",
    "open db",
    ...Array(6).fill("/"),
    "close db",
  ]);
});

test("it is built only if a test there will run", () => {
  const project = inlineProject(`${IMPORTS}
    const block = (name, declare, how = describe) => how(name, () => { const value = forAllTests(define(name)); beforeAll(() => void value()); declare(); });
    block("runs", () => (process.env.ONLY ? it.only : it)("t", () => {}));
    block("other", () => it("t", () => {}));
    block("skipped", () => { it.skip("t", () => {}); it.todo("u"); describe.skip("d", () => it("t", () => {})); });
    block("skipped block", () => it("t", () => {}), describe.skip);`);
  const opened = (...args) => {
    const run = project.jest(...args);
    return [run.status, ...run.log.filter((line) => line.startsWith("open"))];
  };
  expect(opened()).toEqual([0, "open runs", "open other"]);
  expect(opened(["-t", "other|skipped"])).toEqual([0, "open other"]);
  expect(opened([], { ONLY: "1" })).toEqual([0, "open runs"]);
});

test("a build that fails or skips does so for the block's tests, once each, and a hook's own error still counts", () => {
  const run = runFile(`${IMPORTS}
    for (const [name, make] of [["fails", () => { throw new Error("no server"); }], ["skips", () => assume(false)], ["hook", () => assume(false)]])
      describe(name, () => {
        const value = forAllTests(define(name, make));
        forAllTests(define("next"));
        for (const hook of [beforeAll, afterAll]) hook(() => log("read " + value()));
        if (name === "hook") beforeAll(() => { throw new Error("own"); });
        afterAll(() => log("after " + name));
        it(name, () => log("too far"));
      });`);
  expect(run.statuses).toEqual({ fails: "failed", skips: "pending", hook: "failed" });
  expect(run.tests[0].failureMessages).toEqual([
    expect.stringMatching(/Set-up failed in the fixture "fails"[^]*no server/),
  ]);
  expect([run.messages.hook, run.output]).toEqual([
    expect.stringContaining("own"),
    expect.not.stringContaining("was not built"),
  ]);
  expect(run.log.filter((line) => !line.startsWith("close"))).toEqual(
    ["fails", "skips", "hook"].flatMap((name) => [`open ${name}`, `after ${name}`]),
  );
});

test("a run fixture serves it from a set-up file, and misuse is named", () => {
  const run = new Project(
    {
      "support.js":
        'exports.url = require("minutest-jest").defineFixture("url", () => "db://", { scope: "run" });',
      "set-up.js": 'globalThis.url = require("minutest-jest").forAllTests(require("./support").url);',
      "a.test.js": `${HEADER} beforeAll(() => log(url())); it("t", () => {});`,
      "early.test.js": "url();",
      "narrow.test.js": `${HEADER} ${IMPORTS} forAllTests(defineFixture("each", () => 1));`,
    },
    { setupFilesAfterEnv: ["./set-up.js"] },
  ).jest();
  expect(run.log).toEqual(["db://"]);
  expect(run.fileMessages).toEqual({
    "a.test.js": "",
    "early.test.js": expect.stringContaining(
      "has no value yet. forAllTests() builds it before the first beforeAll",
    ),
    "narrow.test.js": expect.stringMatching(/lasts for one test.*use forEachTest/),
  });
});
