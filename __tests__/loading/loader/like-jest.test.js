const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");

const { setTimeout: sleep } = require("node:timers/promises");
const { commonJsPackage, esPackage } = require("../../support/packages");
const {
  HEADER,
  Project,
  expectAllToPass,
  installed,
  jestFile,
  node,
  useNewProcesses,
} = require("../../support/project");

useNewProcesses();

const LOADER = { preset: undefined, runtime: "minutest-jest/runtime" };
const SEQUENCER = `
  module.exports = class {
    sort = (tests) => tests.toSorted((a, b) => a.path.localeCompare(b.path));
    cacheResults() {}
  };`;

/** Three files run `source`, so that the later ones get shared scripts. */
const thrice = (source) => Object.fromEntries([1, 2, 3].map((n) => [`${n}.test.js`, HEADER + source]));

/** Runs one project with Jest's loader and then with ours, and expects no difference. */
function expectAsBefore(files, { config, args = [], env, alsoRead } = {}) {
  const project = new Project({});
  const outcome = (runtime) => {
    const own = { cacheDirectory: project.path(".cache"), testSequencer: "./sequencer.js", watchman: false };
    project.write({
      ...files,
      "sequencer.js": SEQUENCER,
      "jest.config.json": { ...own, ...(config?.(runtime) ?? runtime) },
    });
    const run = project.jest(["--ci", ...args], env);
    return {
      status: run.status,
      tests: run.tests.map(({ title, status, failureMessages }) => [title, status, failureMessages]),
      files: run.report.testResults.map(({ message }) => message),
      log: run.log,
      read: alsoRead && project.read(alsoRead),
    };
  };
  const plain = outcome({});
  expect(outcome({ runtime: LOADER.runtime })).toEqual(plain);
  return plain;
}

const COUNTER =
  "let n = 0;\nexports.next = () => ++n;\nexports.unused = () => (n ? 1 : 2);\nexports.list = [];";
const MODULES = { "own.js": COUNTER, ...commonJsPackage("counter", { "index.js": COUNTER }) };

test("the loader is active on this Jest, and steps aside where Jest is not as it expects", () => {
  const project = new Project(
    {
      ...esPackage("new", { "index.js": "export default 1;" }),
      "runtime.js": `
        module.exports = class extends require("minutest-jest/runtime") {
          constructor(config, environment, resolver, ...rest) {
            if (process.env.UNKNOWN) resolver = new Proxy(resolver, { get: hidingOnce("getMockModule") });
            super(config, environment, resolver, ...rest);
            environment.global.isActive = this.isActive;
          }
        };
        function hidingOnce(name) {
          let isHidden = true;
          return (target, key) => (key === name && isHidden ? void (isHidden = false) : target[key]);
        }`,
      "a.test.js": `
        test("active", () => expect(isActive).toBe(true));
        test("converts", () => expect(require("new").default).toBe(1));
        test("runs", () => {});`,
    },
    { runtime: "./runtime.js", transformIgnorePatterns: [".*"] },
  );
  expectAllToPass(project.jest(), 3);
  expect(project.jest(["--ci"], { UNKNOWN: "1" }).statuses).toEqual({
    active: "failed",
    converts: "failed",
    runs: "passed",
  });
});

test("registries, mocks and require.cache", () => {
  const { tests, log } = expectAsBefore({
    ...MODULES,
    ...thrice(`
      test.each(["./own", "counter"])("%s", (name) => {
        log([require(name).next(), require(name).next(), require(name).list instanceof Array]);
        jest.isolateModules(() => log(require(name).next()));
        log(require(name).next());
        delete require.cache[require.resolve(name)];
        log([require(name).next(), require.resolve(name) in require.cache, module.children.length]);
        jest.resetModules();
        log(require(name).next());
        jest.doMock(name);
        log(jest.isMockFunction(require(name).next));
        jest.doMock(name + "-virtual", () => "virtual", { virtual: true });
        log(require(name + "-virtual"));
      });`),
  });
  expect(tests.map(([, status]) => status)).toEqual(Array(6).fill("passed"));
  expect(log[0]).toBe("1,2,true");
});

test("a package that names jest gets its own jest object", () => {
  const { log } = expectAsBefore({
    ...commonJsPackage("helper", {
      "index.js": 'require("./plain"); module.exports = jest.requireActual("./plain");',
      "plain.js": 'module.exports = "plain";',
    }),
    ...thrice('test("t", () => log(require("helper")));'),
  });
  expect(log).toEqual(Array(3).fill("plain"));
});

test("automock, with a mapper and a manual mock", () => {
  const files = {
    ...MODULES,
    "__mocks__/manual.js": 'module.exports = "manual";',
    "1.test.js": `${HEADER} test("t", () => log([require("./own").next(), require("mapped").next(), require("manual")]));`,
    "2.test.js": 'test("t", () => require("broken"));',
  };
  const moduleNameMapper = { "^mapped$": "counter", "^broken$": "<rootDir>/nowhere" };
  const { log } = expectAsBefore(files, {
    config: (runtime) => ({ ...runtime, automock: true, moduleNameMapper }),
  });
  expect(log).toEqual([",,manual"]);
});

test("a mapped name means what it does in each folder, also after a file that would come first is written", () => {
  const files = thrice(`
    test("t", () => {
      log([require("./a/use.js"), require("./b/use.js")].join());
      require("fs").writeFileSync("a/value.js", "module.exports = 'written'");
      jest.resetModules();
      log(require("./a/use.js"));
      require("fs").rmSync("a/value.js");
    });`);
  const use = 'module.exports = require("./value.js")';
  const { log } = expectAsBefore(
    { ...files, "a/use.js": use, "b/use.js": use, "a/value.json": '"a"', "b/value.json": '"b"' },
    { config: (runtime) => ({ ...runtime, moduleNameMapper: { "^(\\./(?:use|value))\\.js$": "$1" } }) },
  );
  expect(log[0]).toBe("a,b");
});

test("files that are written and then loaded, installed ones too", async () => {
  const files = thrice(`
    const fs = require("fs");
    test.each(["./written.js", "./node_modules/counter/index.js", "./node_modules/counter/data.json"])("%s", (file) => {
      const n = parseInt(require("path").basename(__filename));
      if (n > 1) fs.writeFileSync(file, (file.endsWith("json") ? "" : "module.exports = ") + n);
      log(require(file));
    });`);
  const installedFiles = commonJsPackage("counter", { "index.js": "module.exports = 1", "data.json": "1" });
  const { log } = expectAsBefore({ ...files, ...installedFiles, "written.js": "module.exports = 1" });
  // The loader keeps only the text of a file that has stood still for a while.
  const settled = new Project(
    { ...files, ...installedFiles, "written.js": "module.exports = 1", "sequencer.js": SEQUENCER },
    { ...LOADER, testSequencer: "./sequencer.js" },
  );
  await sleep(2100);
  expect(settled.jest().log).toEqual(log);
  expect(log).toContain("3");
});

test.each([
  ["transformed", {}],
  ["as they are", { transform: {} }],
])("errors and their stacks, in files %s", (_, transform) => {
  const THROWS =
    "exports.first = () => { throw new Error('first line'); };\nexports.later = () => {\n  null.x;\n};";
  const { tests } = expectAsBefore(
    {
      "throws.js": THROWS,
      "typo.js": "const a = 1;\nconst b = ;",
      "module.js": "export default 1;",
      ...commonJsPackage("bad", {
        "index.js": THROWS,
        "typo.js": "\nconst b = ;",
        "loads.js": "\nthrow new Error('loading');",
        "escapes.js": "}); (function () {",
      }),
      ...thrice(`
        test.each(["./throws", "bad"])("first %s", (name) => require(name).first());
        test.each(["./throws", "bad"])("later %s", (name) => require(name).later());
        test.each(["./typo", "./module", "bad/typo", "bad/loads", "missing", "./missing.js"])("%s", (name) => void require(name));`),
    },
    { config: (runtime) => ({ ...runtime, ...transform }) },
  );
  expect(tests.map(([, status]) => status)).toEqual(Array(30).fill("failed"));
});

test("a package's source map is read alike in each file, and tests get a source-map of their own", () => {
  // pnpm would not let the project reach it by name.
  const sourceMap = require.resolve("source-map");
  const mapTo = (source) => JSON.stringify({ version: 3, sources: [source], names: [], mappings: "AAIA" });
  const { log } = expectAsBefore({
    ...commonJsPackage("mapped", {
      "index.js": "exports.stack = () => new Error().stack;\n//# sourceMappingURL=index.map",
    }),
    ...thrice(`test("t", () => {
      const name = require("path").basename(__filename) < "3" ? "first.ts" : "other.ts";
      require("fs").writeFileSync("node_modules/mapped/index.map", ${JSON.stringify(mapTo("NAME"))}.replace("NAME", name));
      log(/\\w+\\.ts:\\d+/.exec(require("mapped").stack()) + " " + (require(${JSON.stringify(sourceMap)}).SourceMapGenerator instanceof Function));
    });`),
  });
  expect(log).toEqual(["first.ts:5 true", "first.ts:5 true", "other.ts:5 true"]);
});

test.each(["babel", "v8"])("coverage by %s", (provider) => {
  const { read } = expectAsBefore(
    {
      ...MODULES,
      "lazy.js": "exports.a = () => import('fs');\nexports.b = () => 1;",
      ...thrice('test("t", () => void (require("./own").next(), require("./lazy").b()));'),
    },
    {
      args: ["--coverage", `--coverageProvider=${provider}`, "--coverageReporters=lcovonly"],
      alsoRead: "coverage/lcov.info",
    },
  );
  expect(read).toMatch(/SF:own\.js[^]*FNDA:3,/);
});

test.each([
  [15e6, true],
  [1, false],
])(
  "after a file that holds %i numbers, a forced collection is %s, and tests see no change to V8's flags",
  (length, isForced) => {
    const files = thrice(`
    test("t", () => {
      const numbers = new Array(${length}).fill(1.5);
      globalThis.holder = () => numbers;
      log([typeof gc, require("v8").cachedDataVersionTag()]);
    });`);
    const project = new Project(files, { ...LOADER, transform: {} });
    const { stdout } = project.node(["--trace-gc", installed("jest", "bin", "jest.js"), "--runInBand"]);
    // V8's word for a collection that was asked for.
    expect(stdout.includes("testing")).toBe(isForced);
    expect(project.read("events.log")).toMatch(/^(undefined,\d+\n)\1\1$/);
  },
);

test("--detectLeaks finds no leak in it, and --detectOpenHandles no handle", () => {
  const files = {
    ...MODULES,
    ...esPackage("new", { "index.js": "export const load = () => import('counter');" }),
    ...thrice('test("t", async () => void (require("./own"), await require("new").load()));'),
  };
  const project = new Project(files, LOADER);
  expectAllToPass(project.jest(["--ci", "--detectLeaks"]), 3);
  const run = project.jest(["--ci", "--detectOpenHandles", "--no-cache"]);
  expectAllToPass(run, 3);
  expect(run.output).not.toContain("open handle");
});

test("projects that transform one file differently", () => {
  const files = {
    ...MODULES,
    "transform.js":
      "exports.process = (_, __, { transformerConfig }) => ({ code: `exports.next = () => '${transformerConfig.name}';` });",
    ...thrice('test("t", () => log([require("./own").next(), require("counter").next()]));'),
  };
  const transforming = (name) => ({
    displayName: name,
    transform: { "(own|counter.index)\\.js$": ["./transform.js", { name }] },
    transformIgnorePatterns: ["minutest-jest"],
  });
  const config = (runtime) => ({
    projects: [transforming("a"), { displayName: "plain" }, transforming("b")].map((each) => ({
      ...each,
      ...runtime,
    })),
  });
  expect(new Set(expectAsBefore(files, { config }).log)).toEqual(new Set(["a,a", "1,1", "b,b"]));
});

test("native ES modules", () => {
  const source = `
    import { jest } from "@jest/globals";
    import counter from "counter";
    import { n } from "waits";
    jest.unstable_mockModule("new", () => ({ name: "mock" }));
    test("imports", async () => {
      expect([counter.next(), n, (await import("new")).name]).toEqual([1, 1, "mock"]);
      expect((await (await import("lazy")).default()).n).toBe(1);
    });
    test("fails", () => expect(n).toBe(2));`;
  const files = {
    ...MODULES,
    "package.json": { type: "module" },
    ...esPackage("new", { "index.js": 'export const name = "real";' }),
    ...esPackage("waits", { "index.js": "export const n = await 1;" }),
    ...commonJsPackage("lazy", { "index.js": 'module.exports = () => import("waits");' }),
    "sequencer.cjs": SEQUENCER,
    ...Object.fromEntries([1, 2, 3].map((n) => [`${n}.test.js`, source])),
  };
  const config = (runtime) => ({
    preset: "minutest-jest/esm",
    testSequencer: "./sequencer.cjs",
    runtime: jestFile("jest-runtime"),
    ...runtime,
  });
  const { tests } = expectAsBefore(files, { config, env: { NODE_OPTIONS: "--experimental-vm-modules" } });
  expect(tests.map(([, status]) => status)).toEqual(Array(3).fill(["passed", "failed"]).flat());
});

test("watch mode sees edited files, packages and aliases", async () => {
  const versionOf = (n) => ({
    [`alias${n}.js`]: `module.exports = ${n};`,
    "tsconfig.json": { compilerOptions: { paths: { "@alias": [`./alias${n}.js`] } } },
    ...commonJsPackage("old", { "index.js": `module.exports = ${n};` }),
    ...esPackage("new", { "index.js": `export default ${n};` }),
    "own.js": `module.exports = ${n};`,
  });
  const project = new Project(
    {
      ...versionOf(1),
      "a.test.js": `${HEADER} test("t", () => log([require("./own"), require("old"), require("new").default, require("@alias")]));`,
    },
    { watchPathIgnorePatterns: ["\\.cache", "events\\.log"] },
  );
  await sleep(2100);
  const child = spawn(
    node,
    [installed("jest", "bin", "jest.js"), "--watchAll", "--runInBand"],
    project.spawnOptions(),
  );
  const seen = async (line) => {
    for (let tries = 0; tries < 300 && !project.read("events.log")?.includes(line); tries++) await sleep(100);
    expect(project.read("events.log")).toContain(line);
  };
  try {
    await seen("1,1,1,1");
    await sleep(1000);
    fs.rmSync(project.path("events.log"));
    project.write(versionOf(2));
    await seen("2,2,2,2");
  } finally {
    child.kill();
    await once(child, "exit");
  }
});
