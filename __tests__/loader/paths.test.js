const path = require("node:path");
const {
  Project,
  TSCONFIG,
  expectAllToPass,
  installed,
  jestFile,
  useNewProcesses,
} = require("../support/project");
const { transformWith } = require("../support/typescript");

useNewProcesses();

const tsconfig = (options) => ({ compilerOptions: { ...TSCONFIG.compilerOptions, ...options } });

const FILES = {
  "base.json":
    "\uFEFF// shared\r\n" + JSON.stringify(tsconfig({ paths: { "@app/*": ["./gone/*", "./src/*"] } })),
  "tsconfig.json": { extends: "./base.json" },
  "src/name.ts": 'export const name: string = "real";',
  "src/greet.ts": `
    import { name } from "./name.js";
    export const greet = () => "hello " + name;`,
  "alias.test.ts": `
    import { greet } from "@app/greet.js";
    test("alias", () => expect(greet()).toBe("hello real"));`,
  "mock.test.ts": `
    import { greet } from "./src/greet";
    jest.mock("@app/name", () => ({ name: "mock" }));
    test("mock", () => expect(greet()).toBe("hello mock"));`,
  "other.test.js": 'test("other", () => {});',
};

const listed = (project, ...args) =>
  project
    .node([installed("jest", "bin", "jest.js"), "--listTests", ...args])
    .stdout.trim()
    .split("\n")
    .map((file) => path.basename(file))
    .sort();

test.each([
  ["TypeScript 7", { transform: transformWith() }],
  ["ts-jest", {}],
  ["swc", { transform: { "\\.ts$": "@swc/jest" } }],
])("aliases and .js names resolve under %s, in workers too", (_, config) => {
  const flags = ["--ci", "--maxWorkers=2", "--workerIdleMemoryLimit=4GB"];
  expectAllToPass(new Project(FILES, config).jest(flags), 3);
});

test("they resolve in the ESM preset", () => {
  const files = { ...FILES, "mock.test.ts": 'test("none", () => {});' };
  const project = new Project(
    {
      ...files,
      "package.json": { type: "module" },
      "tsconfig.json": { extends: "./base.json", compilerOptions: { module: "preserve" } },
    },
    { preset: "minutest-jest/esm", transform: transformWith() },
  );
  expectAllToPass(project.jest(["--ci"], { NODE_OPTIONS: "--experimental-vm-modules" }), 3);
});

test.each([
  ["the preset", 'module.exports = { preset: "minutest-jest" };'],
  ["withMinutest", 'module.exports = require("minutest-jest/config").withMinutest({ preset: "ts-jest" });'],
])("with %s, --findRelatedTests follows them", (_, config) => {
  const project = new Project({ ...FILES, "own.config.js": config });
  const related = listed(
    project,
    "--config=own.config.js",
    "--no-watchman",
    "--findRelatedTests",
    "src/name.ts",
  );
  expect(related).toEqual(["alias.test.ts", "mock.test.ts"]);
});

test("what Jest can resolve comes before an alias, and baseUrl counts", () => {
  const project = new Project({
    "tsconfig.json": tsconfig({ baseUrl: "src", paths: { shadowed: ["own.js"] } }),
    "src/own.js": 'module.exports = "own";',
    "node_modules/shadowed/index.js": 'module.exports = "installed";',
    "node_modules/asks/index.js": 'require("own");',
    "a.test.js": `
      test("installed", () => expect(require("shadowed")).toBe("installed"));
      test("baseUrl", () => expect(require("own")).toBe("own"));
      test("not for packages", () => expect(() => require("asks")).toThrow("Cannot find module 'own'"));`,
  });
  expectAllToPass(project.jest(), 3);
});

test("each project has its own tsconfig's paths, and one without our loader has none", () => {
  const filesOf = (name, check) => ({
    [`${name}/tsconfig.json`]: tsconfig({ paths: { "@own": ["./own.js"] } }),
    [`${name}/own.js`]: `module.exports = "${name}";`,
    [`${name}/a.test.js`]: `test("${name}", () => ${check ?? `expect(require("@own")).toBe("${name}")`});`,
  });
  const projects = [
    { rootDir: "a", preset: "minutest-jest" },
    { rootDir: "b", preset: "minutest-jest" },
    { rootDir: "off", preset: "minutest-jest", runtime: jestFile("jest-runtime") },
  ];
  const files = {
    ...filesOf("a"),
    ...filesOf("b"),
    ...filesOf("off", 'expect(() => require("@own")).toThrow()'),
  };
  expectAllToPass(new Project(files, { preset: undefined, projects }).jest(), 3);
});
