const fs = require("node:fs");
const { convert } = require("../dist/migrate/convert");
const { blocks, files } = require("./support/manual");
const { Project } = require("./support/project");

let run;
beforeAll(() => {
  const project = new Project(files);
  // The README's own config is the one in use.
  fs.rmSync(project.path("jest.config.json"));
  run = project.jest(["--ci", "--seed=1", "--cacheDirectory=.cache"]);
});

test.each(blocks.filter(({ name }) => name.includes(".test.")))(
  "$name does what the manual shows",
  ({ name, output }) => {
    const tidy = (text) => text.replace(/^ +| +$/gm, "").trim();
    expect(tidy(run.fileMessages[name])).toBe(tidy(output ?? ""));
  },
);

test("the manual's environment runs fixtures", () => {
  const { "jsdom-with-fixtures.js": environment } = files;
  const source =
    'require("minutest-jest").rootContext("c", () => document, (b) => b.test("t", (f) => f.body.tagName === "BODY"));';
  const project = new Project(
    { "env.js": environment, "a.test.js": source },
    { preset: undefined, testEnvironment: "./env.js" },
  );
  expect(project.jest().statuses).toEqual({ t: "passed" });
});

test("the manual's before and after are what the codemod reads and writes", () => {
  expect(convert(files["before.test.ts"], "a.test.ts").output).toBe(files["after.test.ts"]);
});
