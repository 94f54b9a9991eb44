const fs = require("node:fs");
const path = require("node:path");
const { pages } = require("../support/manual");
const { Project, TSCONFIG, installed } = require("../support/project");

const tsc = (files, ...flags) =>
  new Project({ "tsconfig.json": TSCONFIG, ...files }).node([
    installed("typescript", "lib", "tsc.js"),
    "--noEmit",
    ...flags,
  ]);

test.each(["typescript5", "typescript", "typescript7"])(
  "on %s, types are inferred, misuse does not compile, and rules are stated",
  (compiler) => {
    const folder = path.join(__dirname, "types");
    const files = Object.fromEntries(
      fs.readdirSync(folder).map((name) => [name, fs.readFileSync(path.join(folder, name))]),
    );
    const misuse = `import { defineFixture, rootContext } from "minutest-jest";
    defineFixture("live", () => ({ close() {} }), { scope: "worker" });
    rootContext("c", ({ override }) => override(defineFixture("url", () => "", { scope: "run" }), () => ""));
    rootContext("c", async () => 1, (_: import("minutest-jest").TestBuilder<string>) => {});
    rootContext("c", (t) => t.use(new Map()), () => {});`;
    const { bin } = require(installed(compiler, "package.json"));
    const { output } = new Project({ "tsconfig.json": TSCONFIG, ...files, "misuse.ts": misuse }).node([
      installed(compiler, bin.tsc ?? bin.tsc6),
      "--noEmit",
      "--pretty",
      "false",
    ]);
    expect(output.match(/^\S+\(\d+.*/gm)).toEqual([
      expect.stringMatching(/^misuse.ts\(2,/),
      expect.stringMatching(/^misuse.ts\(3,/),
      expect.stringMatching(/^misuse.ts\(4,/),
      expect.stringMatching(/^misuse.ts\(5,.*t\.use\(\) needs close\(\)/),
    ]);
    expect(output).toContain("The fixture must have all that the block or contract asks for");
    expect(output).not.toContain("onfulfilled");
    expect(output).toContain("A worker or run fixture must be plain data");
    expect(output).toContain("Only a fixture of the test scope can be overridden");
  },
);

test("the main entry's declarations have no any, and load none of fast-check's or Jest's", () => {
  const tsconfig = {
    compilerOptions: { ...TSCONFIG.compilerOptions, lib: undefined, types: [], skipLibCheck: false },
  };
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
  const [, named] = /^`minutest-jest` exports (.*?) Its types are/m.exec(pages.get("docs/api.md"));
  expect(Object.keys(require("minutest-jest")).sort()).toEqual(named.match(/(?<=`)\w+(?=`)/g).sort());
  expect(pages.get("docs/configuration.md")).toContain(
    'const { withMinutest } = require("minutest-jest/config")',
  );
  expect(Object.keys(require("minutest-jest/config"))).toEqual(["withMinutest"]);
  const script =
    'import("minutest-jest/environment").then((m) => console.log(Object.keys(m).join(), typeof m.default))';
  expect(new Project({}).node(["-e", script]).output).toBe("default,withFixtures function\n");
});
