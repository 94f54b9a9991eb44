const { Project, installed } = require("../support/project");

const CLI = installed("minutest-jest", "dist", "migrate", "cli.js");
const projectWith = (files) => new Project(files, { transformIgnorePatterns: [".*"] });
const verify = (project) => project.node([CLI, "migrate", "--write", "--verify"]).stdout;
const lint = (project) => project.node([installed("eslint", "bin", "eslint.js"), "a.test.js"]);
const SOURCE = `var kept = 1;
describe("d", () => {
  let list;
  beforeEach(() => {
    list = [kept];
  });
  it("t", () => {
    expect(list).toEqual([1]);
  });
  describe("twice", () => {});
  describe("twice", () => {});
});
`;
const configWith = (rules, plugins = "") => `const jest = require("eslint-plugin-jest");
  module.exports = [
    jest.configs["flat/recommended"],
    { plugins: { ${plugins} }, rules: ${JSON.stringify(rules)} },
    // end
  ];`;

test("it applies the fixes of the rules that newly complain, and the remedy that it prints ends the rest", () => {
  const rules = {
    "object-curly-spacing": ["error", "never"],
    "no-var": "warn",
    "id-length": "error",
    "no-redeclare": "error",
    "jest/no-identical-title": "off",
  };
  const project = projectWith({
    "a.test.js": SOURCE,
    "eslint.config.js": configWith(rules),
    ".prettierignore": "*",
  });
  expect(lint(project).status).toBe(0);
  const stdout = verify(project);
  expect(project.read("a.test.js")).toMatch(/var kept[^]*\({list}\) =>/);
  expect(stdout.match(/^ {2}[\w/-]+: \d+ \w+, first at \S+/gm)).toEqual([
    "  jest/no-standalone-expect: 1 error, first at a.test.js:9.",
  ]);
  expect(lint(project).status).toBe(1);

  const [, remedy] = /Add this at the end of eslint.config.js.*\n((?: {2}.*\n)+)/.exec(stdout);
  const config = `const minutest = require("minutest-jest/eslint");\n${configWith(rules).replace("// end", remedy)}`;
  expect(remedy).toContain('"minutest/no-identical-title": "off"');
  expect(lint(project.write({ "eslint.config.js": config })).status).toBe(0);
});

test("a fix that changes a result is undone, and the conversion stays", () => {
  const rule = `{
    meta: { fixable: "code" },
    create: (context) => ({
      "ReturnStatement > ObjectExpression[properties.length=1]": (node) =>
        context.report({ node, message: "No.", fix: (fixer) => fixer.replaceText(node, "{}") }),
    }),
  }`;
  const config = configWith({ "own/wrong": "error" }, `own: { rules: { wrong: ${rule} } }`);
  const project = projectWith({ "a.test.js": SOURCE, "eslint.config.js": config });
  expect(verify(project)).toMatch(
    /fixes were undone[^]*own\/wrong: 1 error.*Mend by hand: No.[^]*1 converted/,
  );
  expect(project.read("a.test.js")).toContain("return { list };");
});

test("a fix that would remove a comment is left out, and the other fixes are applied", () => {
  const rule = `{
    meta: { fixable: "code" },
    create: (context) => ({
      "Program:has(ReturnStatement)": (node) => {
        const [comment] = context.sourceCode.getAllComments();
        if (comment) context.report({ node, message: "Unused.", fix: (fixer) => fixer.remove(comment) });
      },
    }),
  }`;
  const rules = { "own/tidy": "error", "object-curly-spacing": ["error", "never"] };
  const project = projectWith({
    "a.test.js": `${SOURCE}// Waiting for the new queue.\n`,
    "eslint.config.js": configWith(rules, `own: { rules: { tidy: ${rule} } }`),
    ".prettierignore": "*",
  });
  expect(verify(project)).toContain(
    "a.test.js: the fix of own/tidy was not applied, because it removes or changes a comment",
  );
  expect(project.read("a.test.js")).toMatch(/\({list}\) =>[^]*Waiting for the new queue/);
});

test("an ESLint that cannot run is reported, and the tests still decide", () => {
  const project = projectWith({ "a.test.js": SOURCE, "eslint.config.js": 'require("absent");' });
  expect(verify(project)).toMatch(/ESLint could not run.*absent[^]*1 converted, 0 left alone, 0 failed/);
});
