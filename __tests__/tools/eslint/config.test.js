const { FOCUSED_IN_TYPESCRIPT, files } = require("../../support/manual");
const { Project, installed } = require("../../support/project");

const SOURCE = `const { describe } = require("minutest-jest");
  describe("c", ({ it, after, fixture, theory, scenario }) => {
    fixture(() => { expect(1).toBe(1); return 1; });
    after((f) => { expect(f).toBe(1); });
    it.concurrent.failing.each([1])("t %i", (f, n) => expect(f).toBe(n));
    theory("boolean", { n: [1] }, (f, { n }) => f === n);
    scenario("s", (s) => s.When("w", () => 1).Then("t", (_, n) => expect(n).toBe(1)));
    it.only("focused", (f) => expect(f).toBe(1));
    expect(1).toBe(1);
  });`;

const ALONE = `
  import js from "@eslint/js";
  import minutest from "minutest-jest/eslint";
  const globals = { describe: false, expect: false, require: false };
  export default [
    js.configs.recommended,
    { plugins: { minutest }, languageOptions: { sourceType: "script", globals } },
    ...minutest.configs.recommended,
  ];`;

test.each([
  ["as the manual shows it", { "eslint.config.js": files["eslint.config.js"] }],
  ["alone, from an ES module, on a script", { "eslint.config.mjs": ALONE }],
])("the recommended config, %s, finds the faults and nothing else", (_, config) => {
  const project = new Project({ ...config, "a.test.js": SOURCE });
  const { stdout } = project.node([installed("eslint", "bin", "eslint.js"), "--format=json", "a.test.js"]);
  expect(JSON.parse(stdout)[0].messages.map(({ line, ruleId }) => `${line} ${ruleId}`)).toEqual([
    "8 minutest/no-focused-tests",
    "9 minutest/no-standalone-expect",
  ]);
});

test("the manual's config lints TypeScript", () => {
  const project = new Project({
    "eslint.config.js": files["eslint.config.js"],
    "a.test.ts": FOCUSED_IN_TYPESCRIPT,
  });
  expect(project.node([installed("eslint", "bin", "eslint.js"), "."])).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/no-focused-tests\n+.*1 problem/),
  });
});

test("running tests loads none of the plug-in, nor the codemod", () => {
  const project = new Project({
    "probe.js": 'process.on("exit", () => console.log(Object.keys(require.cache).join("\\n")));',
    "a.test.js": 'require("minutest-jest").rootContext("c", ({ test }) => test("t", () => {}));',
  });
  const { output } = project.jest(["--ci"], { NODE_OPTIONS: "--require ./probe.js" });
  expect(output).toMatch(/minutest-jest.dist.jest.file.events.engine/);
  expect(output).not.toMatch(/minutest-jest.dist.(eslint|migrate|typescript)/);
});
