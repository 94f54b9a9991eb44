const fs = require("node:fs");
const path = require("node:path");
const { isolatedProject } = require("../../support/isolated");
const { Project, TSCONFIG, expectAllToPass, installed } = require("../../support/project");

const CLI = installed("minutest-jest", "dist", "cli.js");
const FIXTURE_TEST =
  'require("minutest-jest").rootContext("c", () => 1, ({ test }) => test("t", (n) => n === 1));';
const JEST = ["--ci", "--cacheDirectory=.cache", "--no-watchman"];

function withoutConfig(project) {
  fs.rmSync(project.path("jest.config.json"));
  return project;
}
const projectWith = (files) => withoutConfig(new Project({})).write(files);
const init = (project, ...args) => project.node([CLI, "init", ...args]);

const SETTINGS = [
  '"testRunner": "minutest-jest/runner"',
  '"runner": "minutest-jest/scopes"',
  '"runtime": "minutest-jest/runtime"',
  '"dependencyExtractor": "minutest-jest/dependencies"',
];
const OURS = JSON.parse(`{${SETTINGS}}`);
const REQUIRE = 'const { withMinutest } = require("minutest-jest/config");';

test.each([
  [
    "jest.config.json",
    '{\r\n\t// why\r\n\t"verbose": true\r\n}',
    `{\r\n\t${SETTINGS.join(",\r\n\t")},\r\n\t// why\r\n\t"verbose": true\r\n}`,
  ],
  [
    "package.json",
    '{\n    "jest": { "projects": [{}] }\n}\n',
    `${JSON.stringify({ jest: { ...OURS, projects: [OURS] } }, undefined, 4)}\n`,
  ],
  [
    "jest.config.js",
    "\uFEFF/** @type {import('jest').Config} */\r\nmodule.exports = {\r\n\tverbose: true, // why\r\n};\r\n",
    `\uFEFF${REQUIRE}\r\n\r\n/** @type {import('jest').Config} */\r\nmodule.exports = withMinutest({\r\n\tverbose: true, // why\r\n});\r\n`,
  ],
  [
    "jest.config.cjs",
    "'use strict'\nconst config = module.exports = {}\nconfig.verbose = true\n",
    "'use strict'\nconst { withMinutest } = require(\"minutest-jest/config\")\nconst config = module.exports = {}\nconfig.verbose = true\n\nmodule.exports = withMinutest(module.exports)\n".replaceAll(
      '"',
      "'",
    ),
  ],
  [
    "jest.config.mjs",
    'import os from "node:os"; // why\n\nexport default async function make() {\n  return { verbose: !os };\n}\n',
    'import os from "node:os"; // why\nimport { withMinutest } from "minutest-jest/config";\n\nasync function make() {\n  return { verbose: !os };\n}\n\nexport default withMinutest(make);\n',
  ],
])("%s keeps its comments and its style, and a second edit changes nothing", (name, before, after) => {
  const { wrapExport } = globalThis.requireBuilt("tools/init/script-config");
  const { addSettings } = globalThis.requireBuilt("tools/init/json-config");
  const file = projectWith({}).path(name);
  const edit = (text) =>
    name.endsWith(".json") ? addSettings(text, file, false).at(-1).after : wrapExport(text, file);
  expect(edit(before)).toBe(after);
  expect(edit(after)).toBe(after);
});

test.each([
  ["package.json", '{ "jest": {} }'],
  ["jest.config.mjs", "export default async () => ({});"],
])("%s is written only without --dry-run, once, and Jest then runs a fixture test", (name, before) => {
  const project = projectWith({ [name]: before, "a.test.js": FIXTURE_TEST });
  expect(init(project, "--dry-run")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`+++ b/${name}`),
  });
  expect(project.read(name)).toBe(before);
  expect(init(project)).toMatchObject({ status: 0, stdout: expect.stringContaining("npx jest --ci") });
  expect(init(project)).toMatchObject({ status: 0, output: `${name} is set up already.\n` });
  expectAllToPass(project.jest(JEST), 1);
});

test("a TypeScript config keeps its loader's comment first", () => {
  const { wrapExport } = require("../../../dist/tools/init/script-config");
  const pragma = "/** @jest-config-loader esbuild-register */";
  expect(wrapExport(`${pragma}\nexport default {} satisfies object;\n`, "jest.config.ts")).toBe(
    `${pragma}\nimport { withMinutest } from "minutest-jest/config";\nexport default withMinutest({} satisfies object);\n`,
  );
});

test.each([
  [
    "fails",
    'module.exports = require("fs").readFileSync(__filename, "utf8").includes("with" + "Minutest") ? boom : {};',
    "boom is not defined",
  ],
  [
    "differs",
    'module.exports = Object.create({ then: undefined }, { globals: { enumerable: true, get: () => ({ size: require("fs").statSync(__filename).size }) } });',
    "It would also change globals",
  ],
])("a config that then %s is restored", (_, text, reason) => {
  const project = projectWith({ "jest.config.js": text });
  const { status, output } = init(project);
  expect([status, project.read("jest.config.js")]).toEqual([1, text]);
  expect(output).toContain(reason);
  expect(output).toContain(SETTINGS[0]);
});

// Jest colours a name by its project's runner.
const NAMED = [{ displayName: "unit", rootDir: "<rootDir>/../packages" }];

test("it follows the test script's --config, and says where else to run and what a team's own runner costs", () => {
  const project = projectWith({
    "package.json": { scripts: { test: "tsc && jest --ci --config config/jest.json" } },
    "config/jest.json": {
      rootDir: "..",
      projects: ["<rootDir>/packages/a", { rootDir: "<rootDir>/..", runner: "./runner.js" }, ...NAMED],
    },
    "runner.js": "",
    "packages/a/jest.config.json": {},
  });
  const { status, output } = init(project);
  expect(status).toBe(0);
  expect(output).toMatch(
    /The project in packages.a has a config of its own\. Run npx minutest-jest init there/,
  );
  expect(output).toContain('runner stays "runner.js", so there are no worker or run fixtures.');
});

test.each([
  [{ test: "npm run unit -- -c b.json", unit: "cross-env A=1 jest -c a.json" }, [["b.json"]]],
  [{ test: "npm run unit -c b.json", unit: "jest" }, [[undefined]]],
  [
    { test: "tsc; yarn unit --config='my config.js' && pnpm run -s e2e", unit: "jest", e2e: "jest -c e.js" },
    [["my config.js"], ["e.js"]],
  ],
  [
    {
      test: "run-s test:*",
      "test:a": "node --x node_modules/jest/bin/jest.js --config a.js",
      "test:b": "tsc -c b",
    },
    [["a.js"]],
  ],
  [
    { test: "jest --watch --projects a b --runner=./r.js src" },
    [[undefined, "--projects", "a", "b", "--runner", "./r.js"]],
  ],
  [{ test: "npm run jest", jest: "jest -c a.js" }, [["a.js"]]],
  [{ test: "npm run again", again: "npm test" }, []],
  [{ test: "npm run unit --workspaces", unit: "jest" }, []],
  [{ test: "eslint --env jest . && npx --no jest -c a.js" }, [["a.js"]]],
  [{ test: "cd app && jest" }, []],
  [{ test: "echo 'jest -c a.js' ${" }, []],
])("the scripts %j call Jest with %j", (scripts, calls) => {
  const { jestCallsOf } = globalThis.requireBuilt("tools/init/test-script");
  expect(jestCallsOf({ scripts }).map(({ config, flags }) => [config, ...flags])).toEqual(calls);
});

test("it sets up each config that the scripts lead to, and advises the project's own package manager", () => {
  const project = projectWith({
    "package.json": { scripts: { test: "pnpm unit && jest -c b.json", unit: "jest -c conf/a.json" } },
    "conf/a.json": { rootDir: ".." },
    "b.json": {},
    "pnpm-lock.yaml": "",
  });
  fs.rmSync(project.path("package-lock.json"));
  expect(init(project)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Now run your tests: pnpm test\n$/),
  });
  expect(
    ["conf/a.json", "b.json", "jest.config.js"].map((name) => project.read(name)?.includes(SETTINGS[0])),
  ).toEqual([true, true, undefined]);
});

test("it claims no success for a project that the loaded config does not show as set up", () => {
  const project = projectWith({
    "package.json": { scripts: { test: "nx test" } },
    "jest.config.json": { projects: ["<rootDir>/a"] },
    "a/jest.config.json": {},
  });
  for (const { status, output } of [init(project), init(project)]) {
    expect(output).toMatch(
      /The project in a has a config.*\nYour test script does not call Jest.*\nProjects set up: 0 of 1.\n$/,
    );
    expect([status, /already|Now run/.test(output)]).toEqual([1, false]);
  }
});

test("a JSON config whose preset declares the projects gets a preset that sets them up", () => {
  const project = projectWith({
    "package.json": { jest: { preset: "universal" } },
    "node_modules/universal/jest-preset.js":
      'module.exports = { projects: [{ displayName: "ios" }, { displayName: "web" }] };',
    "a.test.js": FIXTURE_TEST,
  });
  expect(init(project)).toMatchObject({
    status: 0,
    stdout: expect.not.stringContaining("config of its own"),
  });
  expectAllToPass(project.jest(JEST), 2);
  expect(init(project).output).toBe("package.json is set up already.\n");
});

test("the settings of another copy of the package are ours too, and no others", () => {
  const { notesOn } = globalThis.requireBuilt("tools/init/loaded-config");
  const project = projectWith({
    "copy/package.json": { name: "minutest-jest" },
    "other/package.json": { name: "other" },
  });
  const settingsIn = (folder) => ({
    testRunner: project.path(`${folder}/dist/runner.js`),
    runner: project.path(`${folder}/dist/scopes.js`),
    runtime: project.path(`${folder}/dist/runtime.js`),
  });
  expect([notesOn([settingsIn("copy")]).length, notesOn([settingsIn("other")]).length]).toEqual([0, 3]);
});

test("--version prints the package's", () => {
  expect(projectWith({}).node([CLI, "--version"])).toMatchObject({
    status: 0,
    output: `${require("../../../package.json").version}\n`,
  });
});

test.each([
  [{ "jest.config.js": "module.exports = {" }, [], 1, "Correct this first"],
  [{ "jest.config.js": "", "jest.config.mjs": "" }, [], 1, "Choose one with --config"],
  [{ "package.json": "{" }, [], 1, "package.json is not valid JSON"],
  [{ "node_modules/jest/package.json": { version: "28.1.0" } }, [], 1, "npm install --save-dev jest@30"],
  [{}, ["--config=none.js"], 1, "does not exist"],
  [
    { "package.json": { scripts: { test: "jest -c none.js" } } },
    [],
    1,
    "Name the file to set up with --config",
  ],
  [{}, ["folder"], 2, "init takes no path"],
])("%j with %j is refused", (files, args, status, remedy) => {
  expect(init(projectWith(files), ...args)).toMatchObject({
    status,
    output: expect.stringContaining(remedy),
  });
});

describe.each(["commonjs", "module"])("in an empty package of type %s", (type) => {
  const linksTo = (names) => Object.fromEntries(names.map((name) => [`node_modules/${name}`, name]));
  const emptyPackage = (links) =>
    withoutConfig(isolatedProject({ "package.json": { type } }, {}, { ...linksTo(["jest"]), ...links }));

  test("without TypeScript, the first test passes", () => {
    const project = emptyPackage({});
    expect(init(project).status).toBe(0);
    expectAllToPass(project.jest(JEST), 2);
  });

  test.each(["no tsconfig", "tsc --init"])("with TypeScript 7 and %s, Jest and tsc pass", (start) => {
    const project = emptyPackage({
      ...linksTo(["@types/jest", "@types/node"]),
      "node_modules/typescript": "typescript7",
    });
    const tsc = (flag) => project.node([installed("typescript7", "bin", "tsc"), flag]);
    if (start === "tsc --init") tsc("--init");
    expect(init(project).status).toBe(0);
    expect(project.read("stack.test.ts")).toContain("<string[]>");
    expectAllToPass(project.jest(JEST), 2);
    expect(tsc("--noEmit")).toMatchObject({ status: 0, output: "" });
  });
});

describe("TypeScript 7", () => {
  const OFFER = /\n[^\n]*npx minutest-jest init --typescript\n$/;
  const SOURCES = {
    "tsconfig.json": TSCONFIG,
    "a.test.ts": 'test("t", () => expect(1 as number).toBe(1));',
    "b.test.ts": 'export const n: number = "one";\ntest("u", () => {});',
  };

  test.each([
    ["jest.config.js", 'module.exports = { preset: "ts-jest" };\n', "{ typescript: true });"],
    [
      "jest.config.cjs",
      `${REQUIRE}\nmodule.exports = withMinutest({ preset: "ts-jest" });\n`,
      "}, { typescript: true });",
    ],
    ["jest.config.json", '{\n  // why\n  "transform": { "\\\\.ts$": "ts-jest" }\n}', "// why"],
    [
      "package.json",
      '{ "jest": { "preset": "ts-jest" } }',
      '["minutest-jest/typescript",{"compiler":"typescript7"}]',
    ],
  ])("--typescript switches %s to it, once", (name, before, part) => {
    const project = projectWith({ [name]: before, ...SOURCES });
    expect(init(project, "--typescript")).toMatchObject({
      status: 0,
      stdout: expect.not.stringMatching(OFFER),
    });
    expect(project.read(name).replace(/\s/g, "")).toContain(part.replace(/\s/g, ""));
    expect(init(project, "--typescript")).toMatchObject({
      status: 0,
      output: `${name} is set up already.\n`,
    });
    const run = project.jest(JEST);
    expect(run.statuses).toEqual({ t: "passed" });
    expect(run.fileMessages["b.test.ts"]).toMatch(/TS2322[^]*checked by TypeScript 7/);
  });

  test("plain init ends by offering it where ts-jest checks types", () => {
    expect(init(projectWith({ "jest.config.json": { preset: "ts-jest" } }))).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(OFFER),
    });
  });

  test.each(
    [
      [require.resolve("../../../dist/jest/setup/chosen-compiler"), {}, {}, true],
      ["/ts-jest/index.js", {}, { isolatedModules: true }, false],
      ["/ts-jest/index.js", { tsconfig: { isolatedModules: false } }, { isolatedModules: true }, true],
      ["/ts-jest/index.js", { diagnostics: false }, {}, false],
      ["/babel-jest/index.js", {}, {}, false],
    ].map(([file, ...rest]) => [path.basename(path.dirname(file)), ...rest, file]),
  )(
    "with the transformer of %s, its options %j and the compiler options %j, whether it is offered is %s",
    (_, options, compilerOptions, isOffered, file) => {
      const { checksTypesWithTsJest } = globalThis.requireBuilt("tools/init/typescript");
      const rootDir = projectWith({ "tsconfig.json": { compilerOptions } }).dir;
      expect(checksTypesWithTsJest({ rootDir, transform: [["\\.ts$", file, options]] })).toBe(isOffered);
    },
  );

  test("where it is missing, --typescript prints the command and changes nothing", () => {
    const project = isolatedProject(
      {},
      {},
      { "node_modules/jest": "jest", "node_modules/typescript": "typescript5" },
    );
    const before = project.read("jest.config.json");
    expect(init(project, "--typescript")).toMatchObject({
      status: 1,
      output: expect.stringContaining("npm install --save-dev --no-bin-links typescript7@npm:typescript@7"),
    });
    expect(project.read("jest.config.json")).toBe(before);
  });
});
