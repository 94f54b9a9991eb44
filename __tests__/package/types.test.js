const fs = require("node:fs");
const path = require("node:path");
const { Project, TSCONFIG, installed } = require("../support/project");

const tsc = (files, ...flags) =>
  new Project({ "tsconfig.json": TSCONFIG, ...files }).node([
    installed("typescript", "lib", "tsc.js"),
    "--noEmit",
    ...flags,
  ]);

test.each(["builder", "named"])("%s: types are inferred, and misuse does not compile", (name) => {
  const source = fs.readFileSync(path.join(__dirname, "types", `${name}.types.ts`), "utf8");
  expect(tsc({ "builder.ts": source })).toMatchObject({ status: 0, output: "" });
});

test("the main entry's declarations have no any, and load none of fast-check's or Jest's", () => {
  const tsconfig = { compilerOptions: { ...TSCONFIG.compilerOptions, types: [], skipLibCheck: false } };
  const { status, output } = tsc(
    { "a.ts": 'export * from "minutest-jest";', "tsconfig.json": tsconfig },
    "--listFiles",
  );
  const loaded = output.split("\n").filter((file) => file.endsWith(".d.ts") && !/\/lib\.[^/]*$/.test(file));
  expect(status).toBe(0);
  expect(loaded.length).toBeGreaterThan(0);
  for (const file of loaded) {
    expect(file).toContain("minutest-jest/dist/");
    expect(fs.readFileSync(file, "utf8").replace(/\/\*[^]*?\*\//g, "")).not.toMatch(/\bany\b/);
  }
});

test("the entry points export what the manual names, and no more", () => {
  expect(Object.keys(require("minutest-jest")).sort()).toEqual([
    "assume",
    "combine",
    "defineFixture",
    "describe",
    "rootContext",
  ]);
  const script =
    'import("minutest-jest/environment").then((m) => console.log(Object.keys(m).join(), typeof m.default))';
  expect(new Project({}).node(["-e", script]).output).toBe("default,withFixtures function\n");
});
