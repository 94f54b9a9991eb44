const { parse } = require("jest-editor-support");
const { files } = require("./support/manual");
const { Project, installed } = require("./support/project");

function buttons(source) {
  const namesBelow = (block, above) =>
    (block.children ?? [])
      .filter(({ type }) => type === "describe" || type === "it")
      .flatMap((child) => [[...above, child.name].join(" "), ...namesBelow(child, [...above, child.name])]);
  return namesBelow(parse("a.test.ts", source).root, []);
}

test("the manual's spelling gets run buttons with Jest's full names, and other spellings get none", () => {
  const source = files["buttons.test.ts"];
  expect(buttons(source)).toEqual(["a list", "a list of one", "a list of one has length 1"]);
  expect(buttons(source.replace("describe<", "rootContext<").replace('describe("', 'context("'))).toEqual([
    "has length 1",
  ]);
});

test("the manual's ESLint configuration accepts fixture tests, and still finds their faults", () => {
  const project = new Project({
    "eslint.config.js": files["eslint.config.js"],
    "a.test.js": `import { describe } from "minutest-jest";
      describe("c", ({ it, after, theory, scenario }) => {
        after((f) => { expect(f).toBe(1); });
        it("t", (f) => { expect(f).toBe(1); });
        it.skip.each([1])("t %i", (f, n) => expect(f).toBe(n));
        theory("t", { n: [1] }, (f, { n }) => { expect(f).toBe(n); });
        scenario("s", (s) => s.When("w", () => 1).Then("t", (_, n) => expect(n).toBe(1)));
        it("asserts nothing", () => {});
        it.only("focused", (f) => expect(f).toBe(1));
        expect(1).toBe(1);
      });`,
  });
  const { stdout } = project.node([installed("eslint", "bin", "eslint.js"), "--format=json", "a.test.js"]);
  expect(JSON.parse(stdout)[0].messages.map(({ line, ruleId }) => `${line} ${ruleId}`)).toEqual([
    "8 jest/expect-expect",
    "9 no-restricted-syntax",
    "10 jest/no-standalone-expect",
  ]);
});
