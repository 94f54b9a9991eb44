// The generated suites. Each nested one has three levels with set-up and tear-down, and 100 tests in each innermost context.

const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");

function nest(tests, { head, outer, middle, inner, test, looped }) {
  const contexts = tests / 100;
  const perMiddle = Math.min(10, contexts);
  const body = looped ? `for (let n = 0; n < 100; n++) ${test('" + n + "')}` : lines(100, test);
  const innermost = (index) => `${inner(index)}\n${body}\n});`;
  const middles = lines(
    contexts / perMiddle,
    (index) => `${middle(index)}\n${lines(perMiddle, innermost)}\n});`,
  );
  return `${head ?? ""}\n${outer}\n${middles}\n});\n`;
}

const IMPORT = 'import { rootContext } from "minutest-jest";';
const REQUIRE = 'const { rootContext } = require("minutest-jest");';

function fixtures(tests, { async = "", first = "[1]", typeScript = false, looped } = {}) {
  return nest(tests, {
    looped,
    head: typeScript ? IMPORT : REQUIRE,
    outer: `rootContext${typeScript ? "<{ a: number[]; b: number[]; c: number[] }>" : ""}("outer", ({ context, fixture, deriveFixture, after, test }) => {
      fixture(${async} () => ({ a: ${first}, b: [], c: [] })); after(${async} ({ a }) => { a.length = 0; });`,
    middle: (index) => `context("middle ${index}", () => {
      deriveFixture(${async} (f) => ({ ...f, b: [f.a[0], 2] })); after(${async} ({ b }) => { b.length = 0; });`,
    inner: (index) => `context("inner ${index}", () => {
      deriveFixture(${async} (f) => ({ ...f, c: [...f.b, 3] })); after(${async} ({ c }) => { c.length = 0; });`,
    test: (index) => `test("test ${index}", ({ c }) => { expect(c.length).toBe(3); });`,
  });
}

function named(tests, { first = "[1]" } = {}) {
  const define = (name, value) =>
    `const ${name} = defineFixture("${name}", async (t) => { const v = ${value}; t.defer(async () => { v.length = 0; }); return v; });`;
  return nest(tests, {
    head: `const { defineFixture, rootContext } = require("minutest-jest");
      ${define("a", first)} ${define("b", "[(await a(t))[0], 2]")} ${define("c", "[...(await b(t)), 3]")}`,
    outer: 'rootContext("outer", c, ({ context, test }) => {',
    middle: (index) => `context("middle ${index}", () => {`,
    inner: (index) => `context("inner ${index}", () => {`,
    test: (index) => `test("test ${index}", (c) => { expect(c.length).toBe(3); });`,
  });
}

function hooks(tests, { async = "", typeScript = false } = {}) {
  const level = (
    title,
    name,
    value,
  ) => `describe("${title}", () => { let ${name}${typeScript ? ": number[]" : ""};
    beforeEach(${async} () => { ${name} = ${value}; }); afterEach(${async} () => { ${name}.length = 0; });`;
  return nest(tests, {
    outer: level("outer", "a", "[1]"),
    middle: (index) => level(`middle ${index}`, "b", "[a[0], 2]"),
    inner: (index) => level(`inner ${index}`, "c", "[...b, 3]"),
    test: (index) => `test("test ${index}", () => { expect(c.length).toBe(3); });`,
  });
}

const PLAIN_BLOCKS = {
  outer: 'describe("outer", () => {',
  middle: (index) => `describe("middle ${index}", () => {`,
  inner: (index) => `describe("inner ${index}", () => {`,
};

function noSetUp(tests) {
  return nest(tests, {
    ...PLAIN_BLOCKS,
    outer: 'describe("outer", () => { const c = [1, 2, 3];',
    test: (index) => `test("test ${index}", () => { expect(c.length).toBe(3); });`,
  });
}

function vitest(tests, { looped } = {}) {
  const extend = (name, needs, value) =>
    `extend({ ${name}: async ({ ${needs} }, use) => { const v = ${value}; await use(v); v.length = 0; } });`;
  return nest(tests, {
    looped,
    head: 'import { describe, expect, test as base } from "vitest";',
    outer: `describe("outer", () => { const withA = base.${extend("a", "", "[1]")}`,
    middle: (index) =>
      `describe("middle ${index}", () => { const withB = withA.${extend("b", "a", "[a[0], 2]")}`,
    inner: (index) =>
      `describe("inner ${index}", () => { const test = withB.${extend("c", "b", "[...b, 3]")}`,
    test: (index) => `test("test ${index}", ({ c }) => { expect(c.length).toBe(3); });`,
  });
}

/** Old tests with one set-up, from `forEachTest` or from hooks. */
function oldTests(tests, setUp) {
  const heads = {
    forEachTest: `const { defineFixture, forEachTest } = require("minutest-jest");
      const list = forEachTest(defineFixture("list", (t) => { const v = [1]; t.defer(() => { v.length = 0; }); return v; }));`,
    hooks: "let v; const list = () => v; beforeEach(() => { v = [1]; }); afterEach(() => { v.length = 0; });",
  };
  return nest(tests, {
    head: heads[setUp],
    ...PLAIN_BLOCKS,
    test: (index) => `test("test ${index}", () => { expect(list().length).toBe(1); });`,
  });
}

const logging = (tests) =>
  nest(tests, {
    ...PLAIN_BLOCKS,
    test: (index) => `test("test ${index}", () => { console.log("step", ${index}); expect(1).toBe(1); });`,
  });

const NUMBERS = "Array.from({ length: 20000 }, (_, n) => n)";

const theory = `${REQUIRE} rootContext("c", () => [], ({ theory }) => {
  theory("t", { n: ${NUMBERS} }, (list, { n }) => { expect(list.push(n)).toBe(1); });
});`;

const hookedTheory = `${REQUIRE} let list; beforeEach(() => { list = []; });
rootContext("c", ({ theory }) => {
  theory("t", { n: ${NUMBERS} }, (_, { n }) => { expect(list.push(n)).toBe(1); });
});`;

const TWO_SECONDS = "await new Promise((resolve) => setTimeout(resolve, 2000));";

const slowSetUp = {
  ours: {
    support: `exports.url = require("minutest-jest").defineFixture("url", async () => { ${TWO_SECONDS} return "db://"; }, { scope: "run" });`,
    test: `${REQUIRE} rootContext("c", require("./support").url, ({ test }) => test("t", (url) => expect(url).toBe("db://")));`,
  },
  plain: {
    support: `module.exports = async () => { ${TWO_SECONDS} process.env.URL = "db://"; };`,
    test: 'describe("c", () => { test("t", () => expect(process.env.URL).toBe("db://")); });',
  },
};

const testEach = `let list; beforeEach(() => { list = []; });
test.each(${NUMBERS})("t %i", (n) => { expect(list.push(n)).toBe(1); });`;

const property = (runs, label = "") => `${REQUIRE} const fc = require("minutest-jest/fast-check");
rootContext("c", () => [], ({ property }) => {
  property("p", { a: fc.integer(), s: fc.string() }, (list, { a, s }, t) => { ${label} list.push(a, s); expect(list.length).toBe(2); }, { runs: ${runs} });
});`;

const fastCheckJest = (runs) => `const { fc, test } = require("@fast-check/jest");
test.prop({ a: fc.integer(), s: fc.string() }, { numRuns: ${runs} })("p", ({ a, s }) => { expect([a, s].length).toBe(2); }, 600000);`;

// Each side runs 3,000 cases of 34 steps on average.
const stateful = `${REQUIRE} const fc = require("minutest-jest/fast-check");
rootContext("c", () => ({ queue: [], model: [] }), ({ stateful }) => {
  stateful("s", (s) => s
    .rule("push", { n: fc.nat() }, ({ queue, model }, { n }) => { expect(queue.push(n)).toBe(model.push(n)); })
    .rule("shift", {}, ({ queue, model }) => { expect(queue.shift()).toBe(model.shift()); }), { runs: 3000 });
});`;

const commands = `const { fc, test } = require("@fast-check/jest");
const push = (n) => ({ check: () => true, run(model, queue) { expect(queue.push(n)).toBe(model.push(n)); } });
const shift = { check: () => true, run(model, queue) { expect(queue.shift()).toBe(model.shift()); } };
const commands = fc.commands([fc.nat().map(push), fc.constant(shift)], { maxCommands: 68, size: "max" });
test.prop([commands], { numRuns: 3000, unbiased: true })("s", (each) => { fc.modelRun(() => ({ model: [], real: [] }), each); }, 600000);`;

const sampleNames = (count) => Array.from({ length: count }, (_, n) => `${n}.md`);
const sampleText = (name) => lines(10, (line) => `line ${line} of ${name}`);

const approved = (count) => ({
  "a.test.js": `${REQUIRE} rootContext("c", ({ approve }) => approve("shouts", "*.md", (_, { text }) => text.toUpperCase()));`,
  ...Object.fromEntries(
    sampleNames(count).flatMap((name) => [
      [name, sampleText(name)],
      [`${name}.approved.txt`, sampleText(name).toUpperCase()],
    ]),
  ),
});

const snapshots = (count) => ({
  "a.test.js": `const fs = require("fs");
test.each(fs.readdirSync(".").filter((name) => name.endsWith(".md")))("%s", (name) => { expect(fs.readFileSync(name, "utf8").toUpperCase()).toMatchSnapshot(); });`,
  "__snapshots__/a.test.js.snap": `// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing\n${sampleNames(
    count,
  )
    .map((name) => `exports[\`${name} 1\`] = \`\n"${sampleText(name).toUpperCase()}"\n\`;`)
    .join("\n")}`,
  ...Object.fromEntries(sampleNames(count).map((name) => [name, sampleText(name)])),
});

function derived(tests, asFields) {
  const adding = (key, value) =>
    asFields ? `{ ${key}: (f) => ${value} }` : `(f) => ({ ...f, ${key}: ${value} })`;
  return nest(tests, {
    head: REQUIRE,
    outer: 'rootContext("outer", () => ({ a: [1] }), ({ describe }) => {',
    middle: (index) => `describe("middle ${index}", ${adding("b", "[f.a[0], 2]")}, ({ describe }) => {`,
    inner: (index) => `describe("inner ${index}", ${adding("c", "[...f.b, 3]")}, ({ test }) => {`,
    test: (index) => `test("test ${index}", ({ c }) => { expect(c.length).toBe(3); });`,
  });
}

/** 300 lines for the codemod, all of which it can convert. */
function legacyFile(index) {
  const test = (n) => `    it("adds ${n}", () => {
      cart.add(store.find(${n}));
      expect(cart.items).toEqual([{ id: ${n}, shop: ${index} }]);
    });
`;
  const inner = (n) => `  describe("cart ${n}", () => {
    let cart;

    beforeEach(() => {
      cart = new Cart(store);
    });

${lines(10, test)}  });
`;
  return `const { Cart, Store } = require("shop");

describe("shop ${index}", () => {
  let store;

  beforeEach(() => {
    store = new Store();
  });

  afterEach(() => {
    store.close();
  });

${lines(5, inner)}});
`;
}

module.exports = {
  approved,
  commands,
  derived,
  snapshots,
  stateful,
  fastCheckJest,
  fixtures,
  hookedTheory,
  hooks,
  legacyFile,
  logging,
  named,
  oldTests,
  slowSetUp,
  noSetUp,
  property,
  testEach,
  theory,
  vitest,
};

/** 5,000 tests, each on two kinds of list. */
module.exports.variants = nest(5000, {
  ...PLAIN_BLOCKS,
  head: `const { defineFixture, describe: root } = require("minutest-jest");
    const list = defineFixture.each("list", { array: () => [1, 2, 3], bytes: () => Uint8Array.of(1, 2, 3) });`,
  outer: 'root("outer", list, ({ describe, test, after }) => { after((c) => { c.fill(0); });',
  test: (index) => `test("test ${index}", (c) => { expect(c.length).toBe(3); });`,
});

module.exports.describeEach = nest(5000, {
  ...PLAIN_BLOCKS,
  outer: `describe.each([["array", () => [1, 2, 3]], ["bytes", () => Uint8Array.of(1, 2, 3)]])("outer %s", (_, make) => {
    let c; beforeEach(() => { c = make(); }); afterEach(() => { c.fill(0); });`,
  test: (index) => `test("test ${index}", () => { expect(c.length).toBe(3); });`,
});

const inRoot = (code) =>
  `${REQUIRE} const fc = require("minutest-jest/fast-check"); rootContext("c", () => ({ n: 0 }), (b) => { ${code} });`;

/** Work whose cost must grow no faster than its size. */
module.exports.growth = {
  approvals: (cases) =>
    inRoot(`b.theory("t", { n: Array(${cases}).keys() }, (_, __, t) => t.approve("one.txt", "same"));`),
  shrinking: (steps) =>
    inRoot(
      `b.stateful("t", (s) => s.rule("r", { n: fc.nat() }, (f) => { f.n++; }).invariant("i", (f) => f.n < ${steps / 2}), { steps: ${steps} });`,
    ),
  retries: (tests) =>
    inRoot(
      `for (let n = 0; n < ${tests}; n++) b.test("t" + n, (_, t) => { t.approve("one.txt", "same"); return t.attempt > 1; }, { retries: 1 });`,
    ),
};
