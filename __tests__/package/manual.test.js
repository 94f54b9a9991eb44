const fs = require("node:fs");
const path = require("node:path");
const { convert } = require("../../dist/tools/migrate/convert");
const { isolatedProject } = require("../support/isolated");
const { blocks, files, pages } = require("../support/manual");
const { Project, onceForFile } = require("../support/project");

const PACKAGES = [
  ...["@types/jest", "@types/node", "@types/react"],
  ...["react", "react-dom", "@testing-library/react", "jest-environment-jsdom"],
  ...[
    "pg",
    "@types/pg",
    "supertest",
    "@types/supertest",
    "@electric-sql/pglite",
    "@electric-sql/pglite-socket",
  ],
];

const manual = onceForFile(() => {
  // What the README installs, and no ts-jest.
  const links = Object.fromEntries(PACKAGES.map((name) => [`node_modules/${name}`, name]));
  const project = isolatedProject(files, {}, { ...links, "node_modules/typescript": "typescript7" });
  // The manual's own config is the one in use.
  fs.rmSync(project.path("jest.config.json"));
  return { project, run: project.jest(["--ci", "--seed=1", "--cacheDirectory=.cache"]) };
});

test.each([
  ["slow", { "adds up #fast": "pending", "sorts a million #slow": "passed" }],
  ["", { "adds up #fast": "passed", "sorts a million #slow": "passed" }],
])("the recipe for tags, with TAGS=%s", (TAGS, statuses) => {
  expect(manual().project.jest(["--ci", "--cacheDirectory=.cache", "tags.test"], { TAGS }).statuses).toEqual(
    statuses,
  );
});

test.each(["jest.typescript.config.js", "jest.wrapped.config.js"])("%s works", (config) => {
  const own = new Project({ ...files, "tsconfig.test.json": {} });
  const run = own.jest(["--ci", `--config=${config}`, "--cacheDirectory=.cache", "stack.test"]);
  expect([run.status, new Set(Object.values(run.statuses))]).toEqual([0, new Set(["passed"])]);
});

test("the service's logs are not shown while its tests pass", () => {
  const { run } = manual();
  expect(run.statuses["keep their order [store = postgres]"]).toBe("passed");
  expect(run.output).not.toContain("console.log");
});

test("each link leads to a heading, a page or an example of the installed package", () => {
  const anchorsOf = (text) =>
    text.match(/^#+ .*/gm).map((line) =>
      line
        .replace(/^#+ /, "")
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = [...pages].flatMap(([page, text]) =>
    [...text.replace(/```[^]*?```|`.*?`/g, "").matchAll(/\]\((.*?)\)/g)].map(([, link]) => ({ page, link })),
  );
  const dead = links.filter(({ page, link }) => {
    const [file, anchor] = link.split("#");
    const text = pages.get(file ? path.posix.join(page, "..", file) : page);
    if (file.endsWith("examples/move-into") || file.endsWith("CHANGELOG.md"))
      return !fs.existsSync(path.join(__dirname, "..", "..", page, "..", file));
    return !text || (anchor && !anchorsOf(text).includes(anchor));
  });
  expect([links.length > 50, dead]).toEqual([true, []]);
});

test.each(blocks.filter(({ name }) => name.includes(".test.")))(
  "$name does what the manual shows",
  ({ name, output }) => {
    // The manual leaves out Jest's code frame and stack.
    const tidy = (text) =>
      text
        .replace(/^ +| +$/gm, "")
        .replace(/^(>? *\d* *\||at ).*\n?/gm, "")
        .trim();
    const { run } = manual();
    expect(tidy(run.fileMessages[name])).toBe(tidy(output ?? ""));
    const tests = run.report.testResults.find((file) => path.basename(file.name) === name).assertionResults;
    // An example that shows no failure must have a test that ran and passed.
    if (!output) expect(tests.map(({ status }) => status)).toContain("passed");
  },
);

test("the README installs this version", () => {
  expect(pages.get("README.md")).toContain(`minutest-jest-${require("../../package.json").version}.tgz`);
});

test("the manual's environment runs fixtures", () => {
  const { "jsdom-with-fixtures.js": environment } = files;
  const source = `
      require("minutest-jest").rootContext(
        "c",
        () => document,
        (b) => b.test("t", (f) => f.body.tagName === "BODY"),
      );`;
  const own = new Project(
    { "env.js": environment, "a.test.js": source },
    { preset: undefined, testEnvironment: "./env.js" },
  );
  expect(own.jest().statuses).toEqual({ t: "passed" });
});

test("the manual's before and after are what the codemod reads and writes", () => {
  expect(convert(files["before.test.ts"], "a.test.ts").output).toBe(files["after.test.ts"]);
});
