const fs = require("node:fs");
const path = require("node:path");
const old = require("./old-suites");
const { typeScriptProject } = require("./typescript-project");
const suites = require("./suites");

const many = (count, content) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`${n}.test.js`, content(n)]));

/** A side is a project, and the arguments for Node that run it. `tests` is how many must pass. */
function jest(config, source, tests, { name = "a.test.js", flags = ["--runInBand"] } = {}) {
  const compilerOptions = {
    target: "es2022",
    module: "commonjs",
    rootDir: ".",
    strict: true,
    skipLibCheck: true,
    types: ["jest"],
  };
  return {
    files: {
      "jest.config.json": JSON.stringify({ ...config, cacheDirectory: "<rootDir>/.cache", watchman: false }),
      "tsconfig.json": JSON.stringify({ compilerOptions }),
      ...(typeof source === "string" ? { [name]: source } : source),
    },
    args: ["../node_modules/jest/bin/jest.js", "--ci", "--seed=1", "--verbose=false", ...flags],
    proof: `${tests} passed, ${tests} total`,
  };
}
const ours = (...args) => jest({ preset: "minutest-jest" }, ...args);
const plain = (...args) => jest({}, ...args);
const nested = (tests, options) => ours(suites.fixtures(tests, options), tests);
const hooked = (tests, options) => plain(suites.hooks(tests, options), tests);
const vitest = (tests, options, ...flags) => ({
  files: { "a.test.js": suites.vitest(tests, options) },
  args: ["../node_modules/vitest/vitest.mjs", "run", ...flags],
  proof: `${tests} passed (${tests})`,
});
const CLI = "../node_modules/minutest-jest/dist/cli.js";
const migrate = (count) => ({
  files: many(count, suites.legacyFile),
  args: [CLI, "migrate", "."],
  proof: `${count} converted, 0 left alone, 0 failed`,
});
const parseOnly = (count) => ({
  files: many(count, suites.legacyFile),
  args: [require.resolve("./parse-only.js")],
  proof: `${count} parsed`,
});

const COLD = { name: "a.test.ts", flags: ["--runInBand", "--no-cache"] };
const WORKERS = { flags: ["--maxWorkers=2", "--workerIdleMemoryLimit=4GB"] };
const MEGABYTE = { first: "new Array(131072).fill(1.5)" };
const ASYNC = { async: "async" };
const LOOPED = { looped: true };
const withOptions = (minutest) => ({ preset: "minutest-jest", testEnvironmentOptions: { minutest } });

/** Twenty files that share a slow set-up, and one test that does not need it. */
function slowSetUp(side, pattern) {
  const config = side === "ours" ? { preset: "minutest-jest" } : { globalSetup: "./support.js" };
  const files = {
    ...many(20, () => suites.slowSetUp[side].test),
    "support.js": suites.slowSetUp[side].support,
  };
  files["0.test.js"] += 'test("alone", () => {});';
  const flags = [...WORKERS.flags, ...(pattern ? ["-t", pattern] : [])];
  return { ...jest(config, files, 21, { flags }), ...(pattern && { proof: "1 passed, 21 total" }) };
}

function onEightWorkers(scope) {
  const support = `exports.url = require("minutest-jest").defineFixture("url", () => "db://", { scope: "${scope}" });`;
  const files = { ...many(8, () => suites.slowSetUp.ours.test), "support.js": support };
  return ours(files, 8, { flags: ["--maxWorkers=8", "--workerIdleMemoryLimit=4GB"] });
}

const COMPILERS = {
  ours: {
    preset: "minutest-jest",
    transform: { "\\.ts$": ["minutest-jest/typescript", { compiler: "typescript7" }] },
  },
  "ts-jest": { preset: "ts-jest" },
  "ts-jest under the preset": { preset: "minutest-jest" },
  swc: { transform: { "\\.ts$": "@swc/jest" } },
};
const compiled = (compiler, modules, ...flags) =>
  jest(COMPILERS[compiler], typeScriptProject(modules), 5 * modules, { flags: [...WORKERS.flags, ...flags] });
const edited = (side) => ({
  ...side,
  prepare: (directory) =>
    fs.appendFileSync(path.join(directory, "m100.ts"), `export const edit${Date.now()} = 1;\n`),
});
const onlyEditedTest = (side) => ({
  ...edited(side),
  args: [...side.args, "m100.test"],
  proof: "5 passed, 5 total",
});
const compiledByVitest = (modules) => ({
  files: typeScriptProject(modules),
  args: ["../node_modules/vitest/vitest.mjs", "run", "--globals", "--maxWorkers=2"],
  proof: `${5 * modules} passed (${5 * modules})`,
});
const againstTsJest = (work, time, sideFor) => ({
  work: `TypeScript 7: ${work}`,
  peer: "ts-jest on TypeScript 6",
  time,
  memory: 1,
  sides: () => [sideFor("ours"), sideFor("ts-jest")],
});

const onTsJest = (work, time, change) => ({
  work: `ts-jest: 200 modules, ${work}`,
  peer: "ts-jest alone",
  time,
  memory: 1,
  sides: () => ["ts-jest under the preset", "ts-jest"].map((compiler) => change(compiled(compiler, 200))),
});
const withEmptyCache = (side) => ({
  ...side,
  prepare: (directory) => fs.rmSync(path.join(directory, ".cache"), { recursive: true, force: true }),
});

const JSDOM = { testEnvironment: "jsdom" };
const OLD_SUITES = [
  { work: "20 files of React", files: 20, text: old.react, config: JSDOM, time: 0.45, memory: 0.85 },
  { work: "20 files of NestJS", files: 20, text: old.nest, time: 0.5, memory: 0.85 },
  { work: "20 files of MUI", files: 20, text: old.mui, tests: 1, config: JSDOM, time: 0.46, memory: 0.75 },
  { work: "100 trivial files", files: 100, text: old.trivial, time: 0.36, memory: 1 },
  { work: "one file of React", files: 1, text: old.react, config: JSDOM, time: 0.72, memory: 1.1 },
  { work: "one file of NestJS", files: 1, text: old.nest, time: 0.85, memory: 1.1 },
  { work: "one trivial file", files: 1, text: old.trivial, time: 1.03, memory: 1.05 },
];
const oldSuite = ({ files, text, tests = 5, config }, preset, options) =>
  jest({ ...config, preset }, many(files, text), files * tests, options);
const oldSuiteRows = (suite) => [
  { ...suite, peer: "plain Jest", sides: () => [oldSuite(suite, "minutest-jest"), oldSuite(suite)] },
  {
    work: `${suite.work}, on two workers`,
    peer: "plain Jest",
    sides: () => ["minutest-jest", undefined].map((preset) => oldSuite(suite, preset, WORKERS)),
  },
];
const oldSuiteInVitest = (suite) => ({
  work: `${suite.work}, on two workers`,
  peer: "Vitest",
  sides: () => [
    oldSuite(suite, "minutest-jest", WORKERS),
    {
      files: many(suite.files, (n) => old.asModule(suite.text(n))),
      args: [
        ...["../node_modules/vitest/vitest.mjs", "run", "--globals", "--maxWorkers=2"],
        `--environment=${suite.config?.testEnvironment ?? "node"}`,
      ],
      proof: "100 passed (100)",
    },
  ],
});
const BABEL_FOR_PACKAGES = {
  transform: {
    "\\.m?js$": ["babel-jest", { presets: [["@babel/preset-env", { targets: { node: "current" } }]] }],
  },
  transformIgnorePatterns: [
    `node_modules/(?!(${[...old.ES_PACKAGES, ...old.THEIR_DEPENDENCIES].join("|")})/)`,
  ],
};

const LARGE_FIXTURES = `require("minutest-jest").rootContext("rows", () => new Array(1e6).fill(0.5), ({ test }) => {
  for (let n = 0; n < 120; n++) test("t" + n, async () => { console.log(n); await new Promise((resolve) => setTimeout(resolve)); });
});`;
const watcherRow = (option, minutest) => ({
  work: `120 fixtures of 8 MB, with ${option}`,
  peer: "the same without",
  memory: 1.15,
  sides: () => [minutest, {}].map((options) => jest(withOptions(options), LARGE_FIXTURES, 120)),
});

const growthRow = (work, size, sideFor) => ({
  work,
  peer: "a tenth of the same",
  time: 12,
  sides: () => [size, size / 10].map(sideFor),
});

const FAILING_FIXTURE = `for (let n = 0; n < 200; n++) process.env["SECRET_" + n] = "a-value-of-" + n + "-" + Math.sin(n);
const rows = () => Array.from({ length: 80_000 }, (_, id) => ({ id, text: String(id).padEnd(100, "x") }));
require("minutest-jest").rootContext("rows", rows, ({ test }) => {
  for (let n = 0; n < 10; n++) test("t" + n, () => false);
});`;

/** 2,000 modules in chains of ten, each chain below a test. */
function picking(preset) {
  const files = {};
  for (let n = 0; n < 2000; n++) {
    const imports =
      n % 10 === 9 ? "" : `import { f${n + 1} } from "./m${n + 1}";\nimport type { T } from "./types";\n`;
    files[`src/m${n}.ts`] =
      `${imports}import path from "node:path";\nexport const f${n} = () => path.sep;\n${"// A line of code.\n".repeat(80)}`;
    if (n % 10 === 0) files[`src/m${n}.test.ts`] = `import { f${n} } from "./m${n}";`;
  }
  const flags = ["--listTests", "--findRelatedTests", "src/m19.ts"];
  return {
    ...jest({ preset }, { ...files, "src/types.ts": "export type T = 1;" }, 0, { flags }),
    proof: "m10.test.ts",
  };
}

/** `time` and `memory` are the highest ratios that meet the target. */
module.exports = [
  ...OLD_SUITES.flatMap((suite) => oldSuiteRows(suite).slice(0, suite.files > 1 ? 2 : 1)),
  ...OLD_SUITES.slice(0, 2).map(oldSuiteInVitest),
  {
    work: "a first run of 20 files of React",
    peer: "plain Jest",
    time: 1.05,
    sides: () =>
      ["minutest-jest", undefined].map((preset) => withEmptyCache(oldSuite(OLD_SUITES[0], preset))),
  },
  {
    work: "a first run of one React file",
    peer: "plain Jest",
    time: 1.05,
    sides: () =>
      ["minutest-jest", undefined].map((preset) =>
        withEmptyCache(oldSuite({ ...OLD_SUITES[0], files: 1 }, preset)),
      ),
  },
  {
    work: "picking the tests of one module among 2,000",
    peer: "plain Jest",
    time: 1.1,
    sides: () => ["minutest-jest", undefined].map(picking),
  },
  onTsJest("unchanged", 0.55, (side) => side),
  onTsJest("one edited", 0.85, edited),
  onTsJest("no cache", 0.9, withEmptyCache),
  onTsJest("one edited, and only its test run", 0.85, onlyEditedTest),
  {
    work: "four React files, given two workers",
    peer: "plain Jest",
    time: 0.9,
    memory: 1,
    sides: () =>
      ["minutest-jest", undefined].map((preset) =>
        oldSuite({ ...OLD_SUITES[0], files: 4 }, preset, { flags: ["--maxWorkers=2"] }),
      ),
  },
  {
    work: "flaky: the default search of 20 React files",
    peer: "one run of plain Jest",
    time: 3.5,
    sides: () => [
      {
        ...oldSuite(OLD_SUITES[0], "minutest-jest"),
        args: [CLI, "flaky", "--maxWorkers=1"],
        proof: "No finding in 100 tests of 20 files",
      },
      oldSuite(OLD_SUITES[0]),
    ],
  },
  {
    work: "a property with one label",
    peer: "the same without",
    time: 1.05,
    sides: () =>
      ['t.label(a < 0 ? "negative" : "other");', ""].map((label) => ours(suites.property(50_000, label), 1)),
  },
  {
    work: "stateful, 100,000 steps",
    peer: "fc.commands under @fast-check/jest",
    time: 1,
    sides: () => [ours(suites.stateful, 1), plain(suites.commands, 1)],
  },
  {
    work: "a property with propertySeconds: 20",
    peer: "the same with 2",
    memory: 1.2,
    sides: () =>
      [20, 2].map((propertySeconds) => jest(withOptions({ propertySeconds }), suites.property(1), 1)),
  },
  {
    work: "2,000 approved files",
    peer: "test.each with toMatchSnapshot",
    time: 1,
    sides: () => [ours(suites.approved(2000), 2000), plain(suites.snapshots(2000), 2000)],
  },
  {
    work: "2,000 approved files",
    peer: "200 of the same",
    time: 11,
    sides: () => [2000, 200].map((count) => ours(suites.approved(count), count)),
  },
  {
    work: "10,000 tests with fields",
    peer: "the function form",
    time: 1.05,
    sides: () => [true, false].map((asFields) => ours(suites.derived(10_000, asFields), 10_000)),
  },
  {
    work: "ten failures with a fixture of 8 MB and 200 variables",
    peer: "the same with showFixture: false",
    sides: () =>
      [{}, { showFixture: false }].map((options) => ({
        ...jest(withOptions(options), FAILING_FIXTURE),
        proof: "10 failed, 10 total",
        exitCode: 1,
      })),
  },
  {
    work: "5,000 tests with two variants",
    peer: "describe.each with hooks",
    time: 1,
    sides: () => [ours(suites.variants, 10_000), plain(suites.describeEach, 10_000)],
  },
  growthRow("a theory of 50,000 cases with one approved file", 50_000, (cases) =>
    ours({ "a.test.js": suites.growth.approvals(cases), "one.txt": "same" }, 1),
  ),
  growthRow("shrinking a failure of 2,000 steps", 2000, (steps) => ({
    ...ours(suites.growth.shrinking(steps)),
    proof: "1 failed, 1 total",
    exitCode: 1,
  })),
  growthRow("10,000 retried tests with an approved file", 10_000, (tests) =>
    ours({ "a.test.js": suites.growth.retries(tests), "one.txt": "same" }, tests),
  ),
  watcherRow('logs: "failed"', { logs: "failed" }),
  watcherRow("detectOpenResources", { detectOpenResources: true }),
  {
    work: "200 files of React",
    peer: "20 of the same",
    time: 10,
    memory: 1.5,
    sides: () => [200, 20].map((files) => oldSuite({ ...OLD_SUITES[0], files }, "minutest-jest")),
  },
  {
    work: "20 warm files that import lodash-es and d3",
    peer: "babel-jest",
    time: 0.5,
    memory: 1,
    sides: () =>
      [{ preset: "minutest-jest" }, BABEL_FOR_PACKAGES].map((config) =>
        jest(config, many(20, old.lodashAndD3), 20),
      ),
  },
  {
    work: "ten ES-module packages, no cache",
    peer: "babel-jest",
    time: 0.4,
    memory: 1,
    sides: () =>
      [{ preset: "minutest-jest" }, BABEL_FOR_PACKAGES].map((config) =>
        jest(config, old.esPackages, 10, { flags: COLD.flags }),
      ),
  },
  {
    work: "10,000 nested tests",
    peer: "Jest with hooks",
    time: 0.8,
    memory: 1,
    sides: () => [nested(10_000), hooked(10_000)],
  },
  {
    work: "10,000 nested tests",
    peer: "Jest with no set-up",
    time: 1.1,
    sides: () => [nested(10_000), plain(suites.noSetUp(10_000), 10_000)],
  },
  {
    work: "10,000 nested tests",
    peer: "Vitest with test.extend",
    time: 1.25,
    sides: () => [nested(10_000), vitest(10_000)],
  },
  {
    work: "10,000 old tests under the preset",
    peer: "plain Jest",
    time: 1.05,
    sides: () => [ours(suites.hooks(10_000), 10_000), hooked(10_000)],
  },
  {
    work: "10,000 old tests with one forEachTest",
    peer: "beforeEach and afterEach",
    time: 1,
    sides: () => [
      ours(suites.oldTests(10_000, "forEachTest"), 10_000),
      plain(suites.oldTests(10_000, "hooks"), 10_000),
    ],
  },
  {
    work: '10,000 passing tests that log, with logs: "failed"',
    peer: "plain Jest",
    time: 0.7,
    sides: () =>
      [withOptions({ logs: "failed" }), {}].map((config) => jest(config, suites.logging(10_000), 10_000)),
  },
  {
    work: "10,000 old tests with detectOpenResources",
    peer: "the same without",
    time: 1.3,
    sides: () =>
      [true, false].map((detectOpenResources) =>
        jest(withOptions({ detectOpenResources }), suites.hooks(10_000), 10_000),
      ),
  },
  {
    work: "100 nested tests (start-up)",
    peer: "Jest with hooks",
    time: 0.9,
    sides: () => [nested(100), hooked(100)],
  },
  {
    work: "one TypeScript file, no cache",
    peer: "ts-jest with hooks",
    time: 1.1,
    sides: () => [
      ours(suites.fixtures(100, { typeScript: true }), 100, COLD),
      jest({ preset: "ts-jest" }, suites.hooks(100, { typeScript: true }), 100, COLD),
    ],
  },
  {
    work: "a theory of 20,000 cases",
    peer: "test.each with beforeEach",
    time: 0.35,
    sides: () => [ours(suites.theory, 1), plain(suites.testEach, 20_000)],
  },
  {
    work: "a property of 50,000 runs",
    peer: "@fast-check/jest",
    time: 1.1,
    sides: () => [ours(suites.property(50_000), 1), plain(suites.fastCheckJest(50_000), 1)],
  },
  { work: "100,000 nested tests", peer: "Jest with hooks", sides: () => [nested(100_000), hooked(100_000)] },
  {
    work: "2,000 tests with a 1 MB fixture",
    peer: "200 of the same",
    sides: () => [nested(2000, MEGABYTE), nested(200, MEGABYTE)],
  },
  {
    work: "a property of 500,000 runs",
    peer: "50,000 of the same",
    sides: () => [ours(suites.property(500_000), 1), ours(suites.property(50_000), 1)],
  },
  {
    work: "10,000 tests with async set-up",
    peer: "Jest with async hooks",
    sides: () => [nested(10_000, ASYNC), hooked(10_000, ASYNC)],
  },
  {
    work: "200 files on two workers",
    peer: "Jest with hooks",
    sides: () => [
      ours(
        many(200, () => suites.fixtures(100)),
        20_000,
        WORKERS,
      ),
      plain(
        many(200, () => suites.hooks(100)),
        20_000,
        WORKERS,
      ),
    ],
  },
  {
    work: "migrate 1,000 files of 300 lines",
    peer: "parsing them",
    time: 10,
    sides: () => [migrate(1000), parseOnly(1000)],
  },
  { work: "migrate 2,000 files", peer: "1,000 of the same", sides: () => [migrate(2000), migrate(1000)] },
  {
    work: "10,000 nested tests made by a loop",
    peer: "Vitest with its dot reporter",
    sides: () => [nested(10_000, LOOPED), vitest(10_000, LOOPED, "--reporter=dot")],
  },
  {
    work: "a theory of 20,000 cases, with a hook of Jest's",
    peer: "test.each with the same hook",
    time: 0.6,
    sides: () => [ours(suites.hookedTheory, 1), plain(suites.testEach, 20_000)],
  },
  {
    work: "10,000 tests with three chained named fixtures",
    peer: "Jest with async hooks",
    time: 0.85,
    sides: () => [ours(suites.named(10_000), 10_000), hooked(10_000, ASYNC)],
  },
  {
    work: "2,000 tests with a 1 MB named fixture",
    peer: "200 of the same",
    sides: () => [2000, 200].map((tests) => ours(suites.named(tests, MEGABYTE), tests)),
  },
  {
    work: "20 files that share a 2 s set-up in the run scope",
    peer: "globalSetup",
    time: 1.15,
    sides: () => [slowSetUp("ours"), slowSetUp("plain")],
  },
  {
    work: "eight workers that each ask for a worker fixture",
    peer: "the same with a file fixture",
    sides: () => [onEightWorkers("worker"), onEightWorkers("file")],
  },
  {
    work: "the same, with -t choosing a test that does not need it",
    peer: "globalSetup",
    time: 0.75,
    sides: () => [slowSetUp("ours", "alone"), slowSetUp("plain", "alone")],
  },
  againstTsJest("one file, no cache", 0.45, (compiler) =>
    jest(COMPILERS[compiler], typeScriptProject(1), 5, COLD),
  ),
  againstTsJest("200 modules, no cache", 0.4, (compiler) => compiled(compiler, 200, "--no-cache")),
  againstTsJest("200 modules, one edited", 0.55, (compiler) => edited(compiled(compiler, 200))),
  againstTsJest("200 modules, one edited, and only its test run", 0.35, (compiler) =>
    onlyEditedTest(compiled(compiler, 200)),
  ),
  againstTsJest("200 modules, unchanged", 0.75, (compiler) => compiled(compiler, 200)),
  againstTsJest("--coverage with 500 untested files, no cache", 0.5, (compiler) => {
    const files = Object.entries(typeScriptProject(520)).filter(
      ([name]) => !/^m(\d{3}|[2-9]\d)\.test/.test(name),
    );
    const config = { ...COMPILERS[compiler], collectCoverageFrom: ["m*.ts"], coverageReporters: ["json"] };
    return jest(config, Object.fromEntries(files), 100, {
      flags: [...WORKERS.flags, "--coverage", "--no-cache"],
    });
  }),
  {
    work: "TypeScript 7: 2,000 modules, no cache",
    peer: "200 of the same",
    time: 10,
    sides: () => [2000, 200].map((modules) => compiled("ours", modules, "--no-cache")),
  },
  {
    work: "TypeScript 7: 200 modules, no cache",
    peer: "@swc/jest, which checks no types",
    sides: () => ["ours", "swc"].map((compiler) => compiled(compiler, 200, "--no-cache")),
  },
  {
    work: "TypeScript 7: 200 modules, no cache",
    peer: "Vitest, which checks no types",
    sides: () => [compiled("ours", 200, "--no-cache"), compiledByVitest(200)],
  },
];
