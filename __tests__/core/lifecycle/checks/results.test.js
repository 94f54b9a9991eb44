const { onceForFile, runFile } = require("../../../support/project");

const RESULTS = { false: "false", null: "null", function: "() => {}", zero: "0", nothing: "undefined" };
const CALLBACKS = {
  test: (f) => `test(name, ${f})`,
  row: (f) => `test.each([1])(name, ${f})`,
  theory: (f) => `theory(name, { n: [1] }, ${f})`,
  property: (f) => `property(name, { n: fc.constant(1) }, ${f}, { runs: 1 })`,
  rule: (f) => `stateful(name, (s) => s.rule("r", {}, ${f}), { runs: 1, steps: 1 })`,
  invariant: (f) =>
    `stateful(name, (s) => s.rule("r", {}, () => {}).invariant("i", ${f}), { runs: 1, steps: 1 })`,
  soft: (f) => `test(name, (_, t) => t.soft(${f}))`,
  Then: (f) => `scenario("s", (s) => s.Then(name, ${f}))`,
  And: (f) => `scenario("s", (s) => s.When("w", () => {}).And(name, ${f}))`,
  "late Given": (f) => `scenario("s", (s) => s.When("w", () => {}).Given(name, ${f}))`,
  Given: (f) => `scenario("s", (s) => s.Given(name, ${f}))`,
  When: (f) => `scenario("s", (s) => s.When("w", () => {}).When(name, ${f}))`,
  returning: (f) => `test.returning(name, ${f})`,
};
const UNJUDGED = ["Given", "When", "returning"];

const run = onceForFile(() => {
  const declarations = Object.entries(CALLBACKS).flatMap(([kind, declare]) =>
    Object.entries(RESULTS).flatMap(([result, code]) =>
      ["", "async"].map(
        (mode) => `name = "<${kind}|${result}|${mode}>"; ${declare(`${mode} () => ${code}`)};`,
      ),
    ),
  );
  return runFile(`const fc = require("minutest-jest/fast-check");
    rootContext("c", ({ property, scenario, stateful, test, theory }) => { let name; ${declarations.join("\n")} });`);
});

test.each(Object.keys(CALLBACKS))("what a callback gives is judged alike, sync or async: %s", (kind) => {
  const own = run().tests.filter(({ title }) => title.includes(`<${kind}|`));
  const failed = own.filter(({ status }) => status === "failed").map(({ title }) => title.split("|")[1]);
  expect(own).toHaveLength(10);
  expect(failed).toEqual(
    UNJUDGED.includes(kind) ? [] : ["false", "false", "null", "null", "function", "function"],
  );
});
