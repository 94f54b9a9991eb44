const { expectAllToPass, jestMajor, jestMinor, runFile } = require("../../support/project");

test("each .only of the builder's fails the file under --ci, and its tests still run", () => {
  const source = `
    rootContext.only("root", ({ it }) => it("a", () => {}));
    rootContext("c", ({ describe, it, scenario, theory, transform }) => {
      it.only.each([1, 2])("row %i", () => {});
      describe.only("d", () => it("b", () => {}));
      theory.only("theory", { n: [1] }, () => {});
      scenario.only("s", (s) => s.Then("t", () => {}));
      transform((node) => ({ ...node, mode: "only" }));
      it("transformed", () => {});
    });`;
  const run = runFile(source);
  const lines = run.fileMessages["a.test.js"].match(/(?<=a\.test\.js:)\d+/g);
  expect(lines).toEqual(["2", "4", "5", "6", "7", "9"]);
  expect(run.report).toMatchObject({ success: false, numPassedTests: 7 });
  expectAllToPass(runFile(source, {}, ["--ci=false"]), 7);
});

test("Jest's own test fails below a builder's hook, wherever that stands, unless it is skipped", () => {
  const { statuses, log } = runFile(`rootContext("c", ({ around }) => {
    it("plain", () => log("ran"));
    describe("d", () => { it.failing("failing", () => { throw new Error(); }); it.skip("skipped", () => {}); });
    around((_, next) => next());
  });
  rootContext("no hook", () => 1, () => { it("sound", () => {}); });`);
  expect(statuses).toEqual({ plain: "failed", failing: "failed", skipped: "pending", sound: "passed" });
  expect(log).toEqual([]);
});

test("a message uses the spelling that the user wrote", () => {
  const { messages, log } = runFile(`
    const { describe } = require("minutest-jest");
    const refused = (declare) => { try { declare(); } catch (error) { log(error.message.split(" ")[0]); } };
    const fail = () => { throw new Error("no"); };
    refused(() => describe("c"));
    refused(() => describe.each([])("c", () => {}));
    refused(() => rootContext("c"));
    describe("c", ({ afterEach, beforeEach, context, describe, it, test }) => {
      for (const verb of [describe, context, it, test, it.returning, it.each([1]), beforeEach]) refused(() => verb("t"));
      beforeEach(fail);
      afterEach(fail);
      it("hooks", () => {});
    });
    describe("c", fail, ({ it }) => it("factory", () => {}));`);
  expect(log.join(" ")).toBe(
    "describe() describe.each() rootContext() describe() context() it() test() it.returning() it.each() beforeEach()",
  );
  expect(messages.hooks).toMatch(/in beforeEach\(\) of[^]*in afterEach\(\) of/);
  expect(messages.factory).toContain('in the fixture of context "c"');
});

test("a hook that returns a changed copy is refused, and so is a transform that comes too late", () => {
  const { log } = runFile(`
    const refused = (name, declare) => { try { rootContext("c", () => ({}), (b) => { b.it("t", () => {}); declare(b); }); } catch (error) { log(name + ": " + error.message); } };
    refused("object", ({ before }) => before((f) => ({ ...f, role: "admin" })));
    refused("array", ({ beforeEach }) => beforeEach(async function (list) { return [...list, 1]; }));
    refused("argument", ({ before }) => before((f) => Object.keys({ ...f })));
    refused("inner function", ({ before }) => before((f) => { f.copy = () => ({ ...f }); }));
    refused("late", ({ transform }) => transform((node) => node));
    refused("in the middle", ({ it, transform }) => { transform((node) => node); it("u", () => {}); });`);
  expect(log).toEqual([
    expect.stringMatching(/^object: before.* changed copy .* Use updateFixture/),
    expect.stringMatching(/^array: beforeEach.* changed copy/),
    expect.stringMatching(/^late: transform.* Move it above them/),
  ]);
});

const canRetryBlocks = jestMajor === 30 && jestMinor >= 5;

(canRetryBlocks ? test : test.skip)("a retried block names only the tests that did fail", () => {
  const run = runFile(`describe("block", () => {
    jest.retryTimes(1, { entireDescribe: true });
    rootContext(({ it }) => { it("sound", () => {}); it("flaky", (_, t) => t.attempt === 2); });
  });`);
  expect(run.output.match(/"block \w+" passed only/g)).toEqual(['"block flaky" passed only']);
});
