const { Project, installed } = require("../../support/project");

const CLI = installed("minutest-jest", "dist", "cli.js");
const projectWith = (files) => new Project(files, { transformIgnorePatterns: [".*"] });
const verify = (project) => project.node([CLI, "migrate", "--write"]).stdout;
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
const configWith = (rules) => `const jest = require("eslint-plugin-jest");
  module.exports = [
    jest.configs["flat/recommended"],
    { rules: ${JSON.stringify(rules)} },
    // end
  ];`;

test("it names the rules that newly complain, and the plug-in that it points to ends them", () => {
  const rules = {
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
  expect(project.read("a.test.js")).toMatch(/var kept[^]*\({ list }\) =>/);
  expect(stdout.match(/^ {2}[\w/-]+: .*/gm)).toEqual([
    "  jest/no-standalone-expect: 1 more, as at a.test.js:9",
  ]);
  expect(lint(project).status).toBe(1);

  const remedy = '...minutest.configs.recommended, { rules: { "minutest/no-identical-title": "off" } }';
  const config = `const minutest = require("minutest-jest/eslint");\n${configWith(rules).replace("// end", remedy)}`;
  expect(lint(project.write({ "eslint.config.js": config })).status).toBe(0);
});

test("an ESLint that cannot run changes nothing", () => {
  const project = projectWith({ "a.test.js": SOURCE, "eslint.config.js": 'require("absent");' });
  expect(verify(project)).toMatch(/1 converted, 0 left alone, 0 failed/);
});
