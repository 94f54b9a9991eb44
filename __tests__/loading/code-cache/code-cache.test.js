const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const { commonJsPackage, esPackage } = require("../../support/packages");
const {
  HEADER,
  NODE_FLAGS,
  Project,
  expectAllToPass,
  installed,
  node,
  useNewProcesses,
} = require("../../support/project");

useNewProcesses();

// Smaller modules are not kept.
const PADDING = `\n/*${" ".repeat(2000)}*/`;

// Notes each package whose code V8 has taken from the cache.
const SPY = `
  const vm = require("vm");
  vm.Script = class extends vm.Script {
    constructor(source, options) {
      super(source, options);
      const [, name] = /node_modules.(inner|outer|new).index/.exec(options?.filename) ?? [];
      if (name && this.cachedDataRejected === false) require("fs").appendFileSync("hits.log", name + "\\n");
    }
  };`;
const ALL = ["inner", "new", "outer"];

const packagesOf = (version) => ({
  ...commonJsPackage("inner", { "index.js": `exports.version = () => ${version};${PADDING}` }),
  ...commonJsPackage("outer", { "index.js": `exports.version = () => ${version};${PADDING}` }),
  ...esPackage("new", { "index.js": `export const version = () => ${version};${PADDING}` }),
});

const TEST = `${HEADER} test("t", () => log([require("inner"), require("new"), outer].map((each) => each.version())));`;

/** Its environment loads the package `outer` outside the sandbox. */
const unusedProject = (files, config) =>
  new Project(
    {
      ...packagesOf(1),
      "spy.js": SPY,
      "environment.js": `
        module.exports = class extends require("jest-environment-node").TestEnvironment {
          setup = () => (this.global.outer = require("outer"));
        };`,
      "a.test.js": TEST,
      ...files,
    },
    { testEnvironment: "./environment.js", transformIgnorePatterns: [".*"], ...config },
  ).withOwnCodeCache();

/** One whose cache has had a run, which has kept nothing. */
function newProject(files, config) {
  const project = unusedProject(files, config);
  globalThis.requireBuilt("loading/code-cache/code-cache").noteRun(project.path(".cache"));
  return project;
}

function run(project, args = [], flags = "") {
  fs.rmSync(project.path("hits.log"), { force: true });
  const result = project.jest(["--ci", ...args], { NODE_OPTIONS: `--require=./spy.js ${flags}` });
  expect(result.status === 0 ? "" : result.output).toBe("");
  return { ...result, hits: [...new Set(project.read("hits.log")?.trimEnd().split("\n"))].sort() };
}

const folderOf = (project) => project.path(".cache/minutest-jest/code");
/** All but the small one that says that there has been a run. */
const entriesOf = (project) =>
  fs
    .readdirSync(folderOf(project))
    .map((name) => path.join(folderOf(project), name))
    .filter((file) => fs.statSync(file).size !== 44);

test("a package's code is kept from the second run, inside the sandbox and outside, until it is edited, replaced or downgraded", () => {
  const project = unusedProject();
  run(project);
  expect(entriesOf(project)).toEqual([]);
  expect(run(project)).toMatchObject({ log: ["1,1,1"], hits: [] });
  expect(run(project)).toMatchObject({ log: ["1,1,1"], hits: ALL });
  // V8 itself checks only the length of the source.
  project.write(packagesOf(2));
  for (const name of ALL) fs.utimesSync(project.path(`node_modules/${name}/index.js`), 0, 0);
  expect(run(project)).toMatchObject({ log: ["2,2,2"], hits: [] });
  fs.rmSync(project.path("node_modules"), { recursive: true });
  expect(run(project.write(packagesOf(1)))).toMatchObject({ log: ["1,1,1"], hits: ALL });
});

test("a package's modules share one file, which a later run adds to", () => {
  const project = newProject(commonJsPackage("inner", { "index.js": PADDING, "later.js": PADDING }));
  run(project.write({ "a.test.js": 'test("t", () => void require("inner"));' }));
  const entries = entriesOf(project);
  const packOf = () =>
    entries.map((file) => fs.readFileSync(file, "latin1")).filter((text) => /later\.js/.test(text));
  expect(packOf()).toEqual([]);
  run(project.write({ "a.test.js": 'test("t", () => void require("inner/later"));' }));
  expect(entriesOf(project)).toEqual(entries);
  expect(packOf()).toEqual([expect.stringContaining("index.js")]);
});

test("a V8 that is set up otherwise, as another Node's is, has entries of its own", () => {
  const project = newProject();
  run(project);
  expect(run(project, [], "--stack-trace-limit=11")).toMatchObject({ log: ["1,1,1"], hits: [] });
  expect(run(project).hits).toEqual(ALL);
});

test("damaged, cut and swapped entries cost only time, and are written again", () => {
  const project = newProject();
  run(project);
  const entries = entriesOf(project);
  const contents = entries.map((file) => fs.readFileSync(file));
  const damages = [
    (bytes) => Buffer.from(bytes).fill(0xff, bytes.length >> 1),
    (bytes) => bytes.subarray(0, bytes.length >> 1),
    (_, index) => contents.at(index - 1),
  ];
  for (const damage of damages) {
    entries.forEach((file, index) => fs.writeFileSync(file, damage(contents[index], index)));
    expect(run(project)).toMatchObject({ log: ["1,1,1"], hits: [] });
  }
  expect(run(project).hits).toEqual(ALL);
});

test.each(["EROFS", "ENOSPC"])(
  "a cache whose writes fail with %s costs only time, and no draft is left",
  (code) => {
    const project = newProject({
      "spy.js": `${SPY}
      const fs = require("fs"), { writeFileSync } = fs;
      fs.writeFileSync = (file, ...rest) => {
        if (!/minutest-jest.code/.test(file)) return writeFileSync(file, ...rest);
        if ("${code}" === "ENOSPC") writeFileSync(file, "half");
        throw Object.assign(new Error("${code}"), { code: "${code}" });
      };`,
    });
    expect(run(project)).toMatchObject({ log: ["1,1,1"], output: expect.not.stringContaining(code) });
    expect(entriesOf(project)).toEqual([]);
  },
);

test("at its size limit, the oldest entries make room", () => {
  const project = newProject().write({
    ".cache/minutest-jest/code/older": "",
    ".cache/minutest-jest/code/old": "",
  });
  ["older", "old"].forEach((name, time) => {
    fs.truncateSync(path.join(folderOf(project), name), 128 * 2 ** 20);
    fs.utimesSync(path.join(folderOf(project), name), time, time);
  });
  run(project);
  expect(fs.readdirSync(folderOf(project)).filter((name) => name.startsWith("old"))).toEqual(["old"]);
  expect(run(project).hits).toEqual(ALL);
});

test("two runs at once fill one cache, and their workers use it with no trace in a test's process", async () => {
  const source = `${TEST} test("u", () => expect(JSON.stringify([process.execArgv, process.env])).not.toMatch(/preload|MINUTEST_CODE/));`;
  const project = newProject({ "a.test.js": source, "b.test.js": source }, { workerIdleMemoryLimit: "4GB" });
  const start = () =>
    spawn(node, [...NODE_FLAGS, installed("jest", "bin", "jest.js"), "--ci", "--maxWorkers=2"], {
      ...project.spawnOptions(),
      stdio: "ignore",
    });
  expect(await Promise.all([start(), start()].map((child) => once(child, "exit")))).toEqual([
    [0, null],
    [0, null],
  ]);
  // A worker loads its environment before anything else of ours.
  project.write({ "environment.js": `require("outer"); ${project.read("environment.js")}` });
  expect(run(project, ["--maxWorkers=2"])).toMatchObject({ log: ["1,1,1", "1,1,1"], hits: ALL });
});

test.each([
  [["--no-cache"], []],
  [["--coverage", "--coverageProvider=v8"], []],
  [["--coverage", "--coverageProvider=babel"], ALL],
])("with %j, it serves %j", (args, hits) => {
  const project = newProject();
  run(project, args);
  expect(entriesOf(project).length > 0).toBe(hits.length > 0);
  run(project);
  expect(run(project, args).hits).toEqual(hits);
});

test("outside the sandbox, a module has Node's own require, positions, import() and ES syntax", () => {
  const modules = {
    "index.js": `exports.facts = async () => [
      this === exports, module.children.length, require.main === process.mainModule, Object.keys(module).join(),
      new Error().stack.split("\\n")[1].replace(/.*node_modules/, ""),
      ...(await Promise.all(["./direct", "./in-text", "./script"].map((name) => require(name)()))),
      require("./syntax").default,
    ];`,
    "direct.js": 'module.exports = async () => (await import("./other.mjs")).default;',
    "in-text.js":
      'module.exports = async () => (await new Function("return imp" + "ort(\'./other.mjs\')")()).default;',
    "script.js": "#!/usr/bin/env node\nmodule.exports = () => 'script';",
    "syntax.js": "export default 'detected';",
    "other.mjs": "export default 'imported';",
  };
  const padded = Object.fromEntries(Object.entries(modules).map(([name, text]) => [name, text + PADDING]));
  const files = {
    ...esPackage("outer", padded, { type: undefined }),
    "a.test.js": `${HEADER} test("t", async () => log(await outer.facts()));`,
  };
  const { log } = run(newProject(files, { preset: undefined }));
  expect(log).toEqual([expect.stringContaining("imported,imported,script,detected")]);
  const project = newProject(files);
  expect([run(project), run(project)]).toMatchObject([{ log }, { log, hits: ["outer"] }]);
});

test("with Node's flag, a package inside the sandbox can still import()", () => {
  const project = newProject({
    ...commonJsPackage("inner", {
      "index.js": `exports.load = () => new Function("return imp" + "ort('new')")();${PADDING}`,
    }),
    "a.test.js": 'test("t", async () => expect((await require("inner").load()).version()).toBe(1));',
  });
  for (let round = 0; round < 2; round++) expectAllToPass(run(project, [], "--experimental-vm-modules"), 1);
});
