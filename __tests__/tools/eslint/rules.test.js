const { RuleTester } = require("eslint");
const { rules } = require("../../../dist/eslint");

const tester = new RuleTester({ languageOptions: { parser: require("typescript-eslint").parser } });
const IMPORT = 'import { rootContext, type TestBuilder } from "minutest-jest";\n';
const tree = (verbs, body) => `${IMPORT}rootContext("c", (${verbs}) => { ${body} });`;
const error = (code, messageId, suggested) => ({
  code,
  errors: [{ messageId, suggestions: suggested && [{ messageId: suggested[0], output: suggested[1] }] }],
});

const focused = (code) => error(code, "found", ["remove", code.replace(".only", "")]);
tester.run("no-focused-tests", rules["no-focused-tests"], {
  valid: [
    tree("{ test }", 'test("t", (f) => f.only("x"));'),
    `${IMPORT}rootContext("c", (t) => t.test.only(), () => {});`,
    'import { rootContext } from "other"; rootContext("c", ({ test }) => test.only("t"));',
    'interface TestBuilder {}\nfunction contract({ test }: TestBuilder) { test.only("t"); }',
    'import http = require("http");\nimport Alias = http.Server;\nfunction handle(a: http.Server, b: Alias) { a.test.only(); b.test.only(); }',
    'it.only("is for eslint-plugin-jest", () => {});',
  ],
  invalid: [
    tree("{ test }", 'test.only("t", () => {});'),
    tree("{ it: check }", 'check.concurrent.only.each([1])("t", () => {});'),
    tree("builder", 'builder.property.only("t", {}, () => {});'),
    tree("{ stateful }", 'stateful.only("t", () => {});'),
    tree("{ approve }", 'approve.only("t", "*", () => {});'),
    tree("{ scenario }", 'scenario.only.each([1])("t", () => {});'),
    tree("{ describe }", 'describe("d", { a: () => 1 }, ({ it }) => it.only("t", () => {}));'),
    tree(
      "builder",
      'const { theory, ...rest } = builder; const alias = rest.test; alias.only("t", () => {});',
    ),
    tree(
      "{ derivedContext }",
      'derivedContext("d", () => 1, (inner) => inner.context.only("c", () => {}), 100);',
    ),
    tree("{ context }", 'context.each`n`("c", ({ test }) => test.only("t", () => {}));'),
    `${IMPORT}export function contract(name: string, { test }: TestBuilder<number>) { test.only(name, () => {}); }`,
    'import type * as m from "minutest-jest";\nconst contract = (b: m.ContextBuilder<1>) => b.it.only("t", () => {});',
    `${IMPORT}function block({ test }) { test.only("t", () => {}); }\nrootContext("c", block);`,
    `${IMPORT}const contract = (b) => b.test.only("t", () => {});\nrootContext((b) => contract(b));`,
    'import m = require("minutest-jest");\nconst contract = (b: m.TestBuilder<1>) => b.it.only("t", () => {});',
    tree("{ describe }", 'describe("d", (parent) => parent, (inner) => inner.it.only("t", () => {}));'),
    'const { describe: root } = require("minutest-jest");\nroot.only("c", () => {});',
    'require("minutest-jest").rootContext<number>("c", () => 1, ({ it }) => it.only("t", () => {}));',
  ].map(focused),
});

const skipped = tree("{ scenario }", 'scenario.skip("s", () => {});');
tester.run("no-disabled-tests", rules["no-disabled-tests"], {
  valid: [tree("{ test }", 'test("t", (_, t) => t.skip()); test.todo("later");')],
  invalid: [error(skipped, "found", ["remove", skipped.replace(".skip", "")])],
});

tester.run("no-identical-title", rules["no-identical-title"], {
  valid: [
    tree("{ context, test }", 'test("t", f); context("t", () => { test("t", f); });'),
    tree("{ test }", 'test.each([1])("%i", f); test.each([2])("%i", f); test(`${n}`, f); test(`${n}`, f);'),
    'it("t", f); it("t", f);',
  ],
  invalid: [
    tree("{ it, theory }", 'it("t", f); theory(`t`, {}, f);'),
    tree("b", 'b.context("c", () => {}); b.derivedContext("c", f, () => {});'),
    `${IMPORT}describe("c", () => {}); rootContext("c", () => {});`,
  ].map((code) => error(code, "twin")),
});

const taken = (verbs, body, newVerbs, newBody = body) =>
  error(tree(verbs, body), "jests", ["take", tree(newVerbs, newBody)]);
tester.run("no-jest-test-in-tree", rules["no-jest-test-in-tree"], {
  valid: [
    tree("{ it }", 'describe("d", () => { it("t", f); /x/.test("x"); });'),
    tree("", 'it("t", f);'),
    `${IMPORT}it("outside", f);`,
  ],
  invalid: [
    taken("{ before }", 'describe("d", () => { it.each([1])("t", f); });', "{ it, before }"),
    taken("b", 'b.describe("d", f, () => it("t", f));', "b", 'b.describe("d", f, ({ it }) => it("t", f));'),
    taken("{}", 'test("t", f);', "{ test }"),
    taken("b", 'xit("t", f);', "b", 'b.it.skip("t", f);'),
    taken("{ it: check }", 'it("t", f);', "{ it: check }", 'check("t", f);'),
    taken(
      "b",
      'b.derivedContext("d", f, () => it("t", f));',
      "b",
      'b.derivedContext("d", f, ({ it }) => it("t", f));',
    ),
  ],
});

const copies = (hook) =>
  error(tree("{ before }", `before(${hook});`), "ignored", [
    "update",
    tree("{ updateFixture, before }", `updateFixture(${hook});`),
  ]);
tester.run("no-ignored-copy", rules["no-ignored-copy"], {
  valid: [
    "(f) => f.items.push(1)",
    "(f) => Object.assign(f, { n: 1 })",
    "(f) => f",
    "(f) => { f.items.map(() => ({ n: 1 })); }",
  ].map((hook) => tree("{ before, updateFixture }", `before(${hook}); updateFixture((f) => ({ ...f }));`)),
  invalid: [
    "(f) => ({ ...f, n: 1 })",
    "(list) => [...list, 1]",
    "(list) => list.concat(1)",
    "async function (f) { const copy = Object.assign({}, f); copy.n = 1; return copy; }",
  ].map(copies),
});

tester.run("no-standalone-expect", rules["no-standalone-expect"], {
  valid: [
    tree(
      "b",
      "b.fixture(() => expect(1)); b.around(async () => { [1].forEach(() => expect(1)); }); b.shared(() => expect(1));",
    ),
    tree("b", 'b.describe("d", (f, t) => { t.soft(() => expect(1)); expect(1); }, () => {});'),
    `${IMPORT}rootContext("c", () => { expect(1); }, () => {}); expect.extend({}); const any = expect.any(Number);`,
    'describe("old", () => { it("t", () => { expect(1); }); function helper() { expect(1); } });',
  ],
  invalid: [
    tree("", "expect(1).toBe(1);"),
    tree("{ context }", 'context("c", () => { [1].forEach((n) => expect(n).toBe(1)); });'),
    `${IMPORT}function contract(b: TestBuilder<1>) { expect.assertions(1); }`,
    'describe("old", () => { expect(1).toBe(1); });',
    'import { expect } from "@jest/globals"; expect(1).toBe(1);',
  ].map((code) => error(code, "standalone")),
});

tester.run("expect-expect", rules["expect-expect"], {
  valid: [
    "() => { expect(1).toBe(1); }",
    "(f) => f.ok",
    "(f) => { return f.ok; }",
    "() => { assert.ok(1); }",
    "async (f, t) => { await t.eventually(() => f.ok); }",
    "(f, { soft }) => { soft(() => f.ok); }",
    "(f, t) => { t.approve('a.txt', f); }",
  ]
    .map((body) => tree("{ test }", `test("t", ${body});`))
    .concat(
      tree(
        "{ stateful }",
        'stateful("s", (s) => s.rule("r", {}, (f) => { f.push(1); }).invariant("i", (f) => f.ok));',
      ),
      tree("{ stateful }", 'stateful("s", (s) => s.rule("r", {}, (f) => { expect(f).toBe(1); }));'),
    ),
  invalid: [
    'test("t", (f) => { f.push(1); });',
    'stateful("s", (s) => s.rule("r", {}, (f) => { f.push(1); }));',
    'approve("a", "*", (f) => { f.render(); });',
  ].map((call) => error(tree("{ approve, stateful, test }", call), "nothing")),
});

const polling = (check) => tree("{ test }", `test("t", (f, t) => t.eventually(${check}));`);
const inCase = (body) => tree("{ property }", `property("p", { n }, (f) => ${body});`);
const inScenario = (steps) => tree("{ scenario }", `scenario("s", (s) => s${steps});`);
tester.run("no-unchecked-result", rules["no-unchecked-result"], {
  valid: [
    ...[
      "expect(f).toBe(1)",
      "f.length > 0",
      "!f.x",
      "f.has(1)",
      "f.isOpen",
      "f.a === 1 && f.b > 2",
      "{ f.find(g); }",
      "expect(f.a).to.be.true",
      "screen.getByText('a')",
    ].map((body) => polling(`() => ${body}`)),
    tree("{ test }", 'test("t", (f, t) => { let ready = false; return t.eventually(() => ready); });'),
    tree("{ test }", 'test("t", (f, t) => t.until(() => f.find(g)));'),
    inCase("f.add(1).has(1)"),
    inScenario('.Given("a", (f) => f.get(1)).And("b", (f) => f.get(2)).When("c", (f) => f.find(g))'),
    "other.eventually(() => list.find(g));",
  ],
  invalid: [
    ...[
      "f.find(g)",
      "f.length",
      "f[0]?.to.includes('a')",
      "f.x && f.y > 1",
      "f.n - 1",
      "screen.queryByText('a')",
      "f.a ? f.b : false",
      "f.get(1)!",
    ].map((body) => error(polling(`() => ${body}`), "poll")),
    error(polling("async () => await f.get(1)"), "poll"),
    error(inCase("f[0]?.to.includes('a')"), "check"),
    error(tree("{ test }", 'test("t", (f, { soft }) => soft(() => f.find(g)));'), "check"),
    error(inScenario('.When("a", () => {}).Then("b", (f) => f.find(g))'), "check"),
    error(inScenario('.Then("a", () => true).And("b", (f) => f.size)'), "check"),
  ],
});
