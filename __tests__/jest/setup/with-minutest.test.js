const {
  Project,
  TSCONFIG,
  expectAllToPass,
  installed,
  jestMajor,
  jestMinor,
} = require("../../support/project");

const FIXTURE_TEST = `
  const { rootContext } = require("minutest-jest");
  rootContext("c", require("./support").url, ({ test }) => test("t", (url) => expect(url).toBe("db://")));`;
const SUPPORT =
  'exports.url = require("minutest-jest").defineFixture("url", () => "db://", { scope: "run" });';

function runWith(expression, files, isSaidOnce = false) {
  const config = `
    const { withMinutest } = require("minutest-jest/config");
    module.exports = ${expression};`;
  const project = new Project({ "own.config.js": config, ...files });
  // A process prints each note only once.
  return (isSaidOnce ? project.inNewProcess() : project).jest([
    "--ci",
    "--config=own.config.js",
    "--cacheDirectory=.cache",
    "--no-watchman",
  ]);
}

test.each([
  "{}",
  "Promise.resolve({})",
  "async () => ({})",
  "{ projects: [{ displayName: 'inline' }] }",
  "{ runner: 'jest-runner', testRunner: 'jest-circus/runner' }",
])("it sets up %s", (config) => {
  const run = runWith(`withMinutest(${config})`, { "a.test.js": FIXTURE_TEST, "support.js": SUPPORT });
  expectAllToPass(run, 1);
  expect(run.output).not.toContain("minutest-jest:");
});

test("it changes nothing else, and not its argument", () => {
  const script = `
    const given = Object.freeze({ preset: "ts-jest", transform: { x: "y" }, projects: ["<rootDir>/a"] });
    console.log(JSON.stringify(require("minutest-jest/config").withMinutest(given)));`;
  expect(JSON.parse(new Project({}).node(["-e", script]).stdout)).toEqual({
    preset: "ts-jest",
    transform: { x: "y" },
    projects: ["<rootDir>/a"],
    testRunner: expect.stringMatching(/runner\.js$/),
    runner: expect.stringMatching(/scopes\.js$/),
    runtime: expect.stringMatching(/runtime\.js$/),
  });
});

test.each(["{ runner: './runner.js' }", "{ preset: './preset.js' }"])(
  "it leaves the runner of %s, and says the cost",
  (config) => {
    const run = runWith(
      `withMinutest(${config})`,
      {
        "preset.js": "module.exports = { runner: './runner.js' };",
        "runner.js": "console.error('own runner'); module.exports = require('minutest-jest/scopes');",
        "a.test.js": 'test("t", () => {});',
      },
      true,
    );
    expectAllToPass(run, 1);
    expect(run.output).toContain("own runner");
    expect(run.output).toContain('runner stays "./runner.js", so there are no worker or run fixtures.');
  },
);

describe("a preset is found and read as Jest does it", () => {
  const WRAP = 'require("minutest-jest/config").withMinutest';
  const OWN = '{ runner: "<rootDir>/runner.js" }';
  const loaded = (files) =>
    new Project({ "runner.js": "", ...files }).node([
      installed("jest", "bin", "jest.js"),
      "--showConfig",
      "--config=own.config.js",
    ]);

  test.each(
    [
      [
        "by its absolute path",
        `${WRAP}({ preset: require.resolve("./team.js") })`,
        { "team.js": `module.exports = ${OWN};` },
      ],
      [
        "when helpers in another folder make the config",
        'require("./tools/base")',
        {
          "tools/base.js": 'module.exports = require("./make")({ preset: "./preset" });',
          "tools/make.js": `module.exports = (config) => ${WRAP}(config);`,
          "preset.js": `module.exports = ${OWN};`,
        },
      ],
      [
        "when it awaits",
        `{ ...${WRAP}({ preset: "./preset" }) }`,
        { "preset.mjs": `await null;\nconsole.error("{");\nexport default ${OWN};` },
      ],
      // Older Jests themselves load neither a preset file by its absolute path, nor one that awaits.
    ].filter(([name]) => (jestMajor === 30 && jestMinor >= 4) || name.includes("helpers")),
  )("%s, so that its runner stays", (_, config, files) => {
    const { stdout, output } = loaded({ "own.config.js": `module.exports = ${config};`, ...files });
    expect(JSON.parse(stdout).configs[0]).toMatchObject({
      runner: expect.stringMatching(/project-\w+.runner\.js$/),
      runtime: expect.stringContaining("minutest-jest"),
    });
    expect(output).toContain('runner stays "<rootDir>/runner.js"');
  });

  test("and its own projects are set up", () => {
    const run = runWith('withMinutest({ preset: "./preset" })', {
      "preset.js": 'module.exports = { projects: [{ displayName: "one" }, { displayName: "two" }] };',
      "a.test.js": FIXTURE_TEST,
      "support.js": SUPPORT,
    });
    expectAllToPass(run, 2);
  });
});

test("it loads where a module's own require has no cache, as under Yarn's Plug'n'Play", () => {
  const project = new Project({
    "no-cache.js": `
      const Module = require("node:module");
      const compile = Module.prototype._compile;
      Module.prototype._compile = function (source, file, ...rest) {
        const isOurs = file.includes(require("node:path").join("minutest-jest", "dist"));
        return compile.call(this, isOurs ? source.replace('"use strict";', "$& require.cache = undefined;") : source, file, ...rest);
      };`,
    "a.test.js": FIXTURE_TEST,
    "support.js": SUPPORT,
  });
  expectAllToPass(project.jest(["--ci"], { NODE_OPTIONS: "--require ./no-cache.js" }), 1);
});

test.each([
  ["withMinutest()", "Pass it your Jest config"],
  ["withMinutest({}, { typeScript: true })", "Make it { typescript: true }"],
  ["withMinutest({}, true)", "Make it { typescript: true }"],
  ...['astTransformers: { before: ["./a.js"] }', "babelConfig: true", 'compiler: "ttypescript"'].map(
    (setting) => [
      `withMinutest({ transform: { "ts$": ["ts-jest", { ${setting} }] } }, { typescript: true })`,
      `cannot apply ts-jest's setting ${setting.split(":")[0]}`,
    ],
  ),
  ["withMinutest({}, { typescript: { check: false } })", 'has no option "check"'],
])("%s is refused", (expression, remedy) => {
  expect(runWith(expression, {})).toMatchObject({ status: 1, output: expect.stringContaining(remedy) });
});

describe("with typescript", () => {
  const files = {
    "tsconfig.json": TSCONFIG,
    "loose.json": { compilerOptions: { ...TSCONFIG.compilerOptions, strict: false } },
    "any.test.ts": 'test("any", () => expect(((n) => n)(1)).toBe(1));\nfunction id(n) { return n; }',
    "wrong.test.ts": 'const n: number = "1";\ntest("wrong", () => expect(n).toBe("1"));\nexport {};',
    "real.js": 'module.exports = "real";',
    "hoist.test.js": `
      const value = require("./real");
      jest.mock("./real", () => "mock");
      test("hoist", () => expect(value).toBe("mock"));`,
  };

  test("it finds TypeScript 7 beside another, checks types, and leaves JavaScript to Babel", () => {
    const run = runWith("withMinutest({}, { typescript: true })", files);
    expect(run.statuses).toEqual({ hoist: "passed" });
    expect(run.fileMessages["wrong.test.ts"]).toContain("TS2322");
  });

  test("it takes ts-jest's place and its options, and does not load it", () => {
    const config = `{
      preset: "ts-jest",
      globals: { "ts-jest": { tsconfig: "loose.json", diagnostics: { ignoreCodes: ["TS2322"] } } },
      testRegex: "test.ts$",
      globalTeardown: "./loaded.js",
    }`;
    const loaded =
      'module.exports = () => console.error("ts-jest loaded:", Object.keys(require.cache).some((file) => file.includes("ts-jest-transformer")));';
    const run = runWith(`withMinutest(${config}, { typescript: true })`, { ...files, "loaded.js": loaded });
    expectAllToPass(run, 2);
    expect(run.output).toContain("ts-jest loaded: false");
  });
});
