const { spawn } = require("node:child_process");
const { once } = require("node:events");
const path = require("node:path");
const {
  HEADER,
  Project,
  TSCONFIG,
  expectAllToPass,
  installed,
  jestFile,
  node,
  useNewProcesses,
} = require("../../support/project");
const { until } = require("../../support/scopes");
const { transformWith } = require("../../support/typescript");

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

test("an alias comes before a package, and baseUrl counts", () => {
  const project = new Project({
    "tsconfig.json": tsconfig({ baseUrl: "src", paths: { shadowed: ["own.js"] } }),
    "src/own.js": 'module.exports = "own";',
    "node_modules/shadowed/index.js": 'module.exports = "installed";',
    "node_modules/asks/index.js": 'require("own");',
    "a.test.js": `
      test("alias", () => expect(require("shadowed")).toBe("own"));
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

test("a transform's own tsconfig, package.json's imports, and what must never be resolved", () => {
  const aliasTo = (folder) => ({ compilerOptions: { paths: { "@/*": [`./${folder}/*`] } } });
  const asks = (name) => `module.exports = require("${name}");`;
  const transform = (tsconfig) => ["<rootDir>/as-it-is.js", { tsconfig }];
  const project = new Project(
    {
      "as-it-is.js": "exports.process = (code) => ({ code });",
      "package.json": { imports: { "#own": "./out/one/name.js" } },
      "tsconfig.json": { compilerOptions: { baseUrl: ".", outDir: "out", paths: { typed: ["typed.d.ts"] } } },
      "tsconfig.one.json": aliasTo("one"),
      "tsconfig.two.json": aliasTo("two"),
      ...Object.fromEntries(
        ["one", "two", "three"].flatMap((name) => [
          [`${name}/name.ts`, `module.exports = "${name}";`],
          [`ask.${name}.ts`, asks("@/name")],
        ]),
      ),
      "imports.js": asks("#own"),
      "typed.d.ts": "",
      "redis.js": asks("redis"),
      "a.test.js": `
        test("by transform", () => expect(["one", "two", "three"].map((name) => require("./ask." + name))).toEqual(["one", "two", "three"]));
        test("imports", () => expect(require("./imports")).toBe("one"));
        test("a declaration", () => expect(() => require("typed")).toThrow("Cannot find module"));
        test("the asker", () => expect(() => require("./redis")).toThrow("Cannot find module 'redis'"));`,
    },
    {
      preset: undefined,
      runtime: "minutest-jest/runtime",
      transform: {
        "one\\.ts$": transform("tsconfig.one.json"),
        "two\\.ts$": transform("<rootDir>/tsconfig.two.json"),
        "three\\.ts$": transform({ paths: { "@/*": ["three/*"] } }),
      },
    },
  );
  expectAllToPass(project.jest(), 4);
});

test("watch mode sees a tsconfig that is outside Jest's roots change", async () => {
  const aliasTo = (name) => ({
    "tsconfig.json": { compilerOptions: { paths: { "@alias": [`./src/${name}.js`] } } },
  });
  const project = new Project(
    {
      ...aliasTo("one"),
      "src/one.js": "module.exports = 1;",
      "src/two.js": "module.exports = 2;",
      "src/a.test.js": `${HEADER} test("t", () => log(require("@alias")));`,
    },
    { roots: ["<rootDir>/src"] },
  );
  const jest = spawn(
    node,
    [installed("jest", "bin", "jest.js"), "--watchAll", "--runInBand"],
    project.spawnOptions(),
  );
  let output = "";
  jest.stderr.on("data", (text) => (output += text));
  try {
    await until(() => output.includes("Ran all test suites"));
    project.write(aliasTo("two"));
    project.write({ "src/a.test.js": `${project.read("src/a.test.js")}\n` });
    await until(() => project.read("events.log").length > 2);
    expect(project.read("events.log")).toBe("1\n2\n");
  } finally {
    jest.kill();
    await once(jest, "exit");
  }
});
