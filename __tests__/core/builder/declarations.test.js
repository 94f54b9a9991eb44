const { rootContext } = require("minutest-jest");
const { testTranscript } = require("../../support/transcript");

const { loadingModule } = globalThis.requireBuilt("host/jest/stack-frames");
const { specOf } = globalThis.requireBuilt("core/builder/spec");
const { MODULE_WRAPPER } = globalThis.requireBuilt("host/jest/stack-frames");

testTranscript(
  "modifiers, limits and late declarations",
  "declarations",
  `
  const { defineFixture, forEachTest } = require("minutest-jest");
  const fail = () => { throw new Error("no"); };
  rootContext("c", ({ after, context, derivedContext, override, scenario, test, theory, transform }) => {
    test.skip("skipped", fail);
    test.skip.only("skipped, and so not focused", fail);
    test.failing("expected to fail", fail);
    test("resolves to false", async () => false);
    test("resolves to false again", async () => false);
    test.each([[1], [1, 2]])("a row of %j", (_, a, b) => log([a, b]));
    test.each([[1], [1, 2]])("t follows the widest row, %j", (_, a, b, t) => log([a, b, t.attempt]));
    test("declares a step", () => after(() => {}));
    test("declares a root", () => rootContext("late", () => {}));
    test("declares a fixture for each test", () => forEachTest(defineFixture("a", () => {})));
    test("defines a run fixture", () => defineFixture("a", () => {}, { scope: "run" }));
    derivedContext("derived", fail, ({ test }) => test("t", () => {}));
    context("with a fixture", fail, ({ test }) => test("t", () => {}));
    context("with no row", (...args) => test("gets only the builder", () => log(args.length)));
    rootContext("with no row", (...args) => test("gets only the builder", () => log(args.length)));
    rootContext("root", fail, ({ test }) => test("t", () => {}));
    scenario("opens with And", (s) => s.And("a field", { a: () => 1 }).Then("it is there", ({ a }) => log(a)));
    context("a to-do", () => {
      transform(({ mode, ...node }) => node);
      test.todo("that is made to run");
    });
    context("an override", () => {
      const slow = defineFixture("slow", () => {}, { timeout: 20 });
      override(slow, never);
      test("has its fixture's limit", (_, t) => slow(t));
    });
    context("a fixture of the test scope", () => {
      const stuck = defineFixture("stuck", never);
      test("has the test's limit", (_, t) => stuck(t), 20);
    });
    const once = (function* () { yield* [1, 2]; })(), growing = [1];
    for (const name of ["first", "second"]) {
      theory(name + " reader", { a: once, b: growing }, (_, { a, b }) => log([name, a, b]));
      growing.push(2);
    }
    theory.skip("at the limits", { m: Array(1000), n: Array(1000) }, () => {}, { cover: Array(1000).fill("a") });
  });
  rootContext("outer", ({ fixture, context }) => {
    rootContext("may derive from what is declared later", ({ deriveFixture, test }) => {
      deriveFixture((n) => n + 1);
      test("t", (n) => log(n));
    });
    fixture(() => 1);
  });`,
);

testTranscript(
  "Jest's own test inside a tree is told what it will not get",
  "plain-tests",
  `
  it("outside", () => {});
  rootContext("only updated", () => 1, ({ updateFixture }) => { updateFixture((n) => n); it("t", () => {}); });
  rootContext("hooked", ({ after, willRun }) => { it("t", () => {}); after(() => {}); willRun("hooked"); });
  rootContext("too few", ({ willRun }) => willRun("too few", "  t"));
  rootContext("with a fixture", () => [], () => it("t", (list) => list.push(1)));`,
  { strict: true },
);

testTranscript(
  "a step that waits for done() is refused, however it hands that on",
  "leftover-done",
  `
  const any = new Proxy(() => {}, { get: () => any, apply: () => any }), { tap, setTimeout, setImmediate, nextTick } = any;
  const takers = "then catch finally setTimeout setImmediate nextTick on once end close listen subscribe addEventListener".split(" ");
  const bodies = [
    ...takers.map((name) => "any." + name + "(done)"),
    "tap({ error: done })", "any.subscribe({ next: done })", "({ error: done })", "any.map({ error: done })", "any.subscribe({ ['error']: done, 1: done })",
    "[done, done()]", "any()(done)", "any()({ error: done })", "done.length", "{}",
  ];
  rootContext("c", () => 1, ({ after, around, before, context, test }) => {
    for (const body of bodies) test(body, eval("(done) => void (() => " + body + ")()"));
    test("another name", (finished) => [() => finished(), "done"]);
    test.each([1])("keeps its length", (_, done, t) => log([done, t.attempt]));
    context("before", () => { before((done) => done()); test("t", () => {}); });
    context("after", () => { after((done) => done()); test("t", () => {}); });
    context("around", () => { around((_, done) => done()); test("t", () => {}); });
    context("updateFixture", ({ updateFixture }) => { updateFixture((done) => [() => done()]); test("t", () => {}); });
  });`,
  { showFixture: false },
);

const frame = (file, { name = null, line = 5, column = 3, isAsync = false } = {}) => ({
  getFileName: () => file,
  getFunctionName: () => name,
  getEnclosingLineNumber: () => line,
  getEnclosingColumnNumber: () => column,
  isAsync: () => isAsync,
});
const START = { line: 1, column: 1 };

test.each([
  ["starts where its file does", frame("/a.js", START), "/a.js"],
  ["starts on the line above", frame("/a.js", { line: 0 }), "/a.js"],
  ["is Jest 29's wrapper", frame("/a.js", { name: MODULE_WRAPPER }), "/a.js"],
  ["is an ES module's", frame(require("node:url").pathToFileURL(__filename).href, START), __filename],
  ["is a named function", frame("/a.js", { ...START, name: "f" }), undefined],
  ["starts later on the first line", frame("/a.js", { line: 1 }), undefined],
  ["starts on a later line", frame("/a.js", { column: 1 }), undefined],
  ["is Node's", frame("node:fs", START), undefined],
  ["has no file", frame(undefined, START), undefined],
  ["only awaits", frame("/a.js", { ...START, isAsync: true }), undefined],
])("whether a frame that %s is that of a loading module", (_, given, module) => {
  expect(loadingModule([frame("/helper.js"), given])).toBe(module);
});

rootContext(({ test }) =>
  test("a spec escapes only what Markdown would read as more than text", (_, t) => {
    const names = [
      "  a \t b ",
      "a-b + c",
      "- a",
      "12. a",
      "a 1. b",
      "1) a",
      ":smile: a: b :-:",
      "www.a.b awww.c a@b @c",
      "http://a",
      " ",
    ];
    const children = names.map((name, at) => ({ name, mode: ["run", "only", "skip", "todo"][at] ?? "run" }));
    t.approve("approved/escaped.txt", specOf({ name: "c", mode: "run", children }, String));
  }),
);

test.each([
  [{}, { timeout: undefined, scope: undefined }],
  [
    { scope: "test", timeout: 5 },
    { timeout: 5, scope: undefined },
  ],
  [{ scope: "file" }, { timeout: 60_000, scope: "file" }],
])("a fixture defined with %j has its own limit only if it asks for one or is wide", (options, step) => {
  const { definitionOf } = globalThis.requireBuilt("core/builder/named-fixtures");
  expect(definitionOf({ args: ["a", () => {}, options] }).step).toMatchObject(step);
});

testTranscript(
  "a result that checks nothing fails, and willRun sees Jest's own blocks and modes",
  "empty-results",
  `
  const fc = require("minutest-jest/fast-check");
  describe.skip("open before the first use", () => {
    rootContext(({ test, willRun }) => { test("t", () => {}); willRun("t"); });
  });
  rootContext("c", () => 1, ({ before, property, test, theory, willRun }) => {
    before(() => {});
    beforeEach(() => {});
    test("resolves to false", async () => false);
    test("polls for nothing", (_, t) => t.eventually(() => 0, { timeout: 0 }));
    theory("gives null", { n: [1, 2] }, () => null);
  });
  rootContext("plain", ({ before, willRun }) => {
    before(() => {});
    it.todo("to do");
    describe.skip("skipped", () => {});
    describe("kept", () => {});
    willRun("plain", "  to do (todo)", "  skipped (skipped)", "  kept");
  });`,
);
