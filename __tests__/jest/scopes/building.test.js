const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const {
  HEADER,
  Project,
  TSCONFIG,
  expectAllToPass,
  installed,
  jestFile,
  jestMajor,
  jestMinor,
  node,
  onceForFile,
} = require("../../support/project");
const {
  ON_WORKERS,
  expectAllClosed,
  expectNothingLeft,
  scopesProject,
  until,
} = require("../../support/scopes");

const project = (name) => ({
  preset: "minutest-jest",
  displayName: name,
  testMatch: [`**/[${name}].test.js`],
});

test.each([
  ["in band", {}, ["--ci", "--detectOpenHandles"], 3],
  ["on child processes", {}, ON_WORKERS, 3],
  ["on threads", { workerThreads: true }, ON_WORKERS, 3],
  ["on workers that restart after each file", { workerIdleMemoryLimit: "1MB" }, ON_WORKERS, 3],
  ["across projects", { projects: [project("a"), project("bc")] }, ON_WORKERS, 3],
  ["in a shard", {}, ["--ci", "--shard=1/3"], 1],
  ["under jsdom", { testEnvironment: "jsdom" }, ON_WORKERS, 3],
  [
    "beside a globalSetup, with --forceExit",
    { globalSetup: "./global.js" },
    [...ON_WORKERS, "--forceExit"],
    3,
  ],
])("the worker and run scopes work %s", async (_, config, args, count) => {
  // Jest gives a worker half a second to exit, which a busy machine can miss. Only 30.5 can be told to wait.
  const canWait = jestMajor === 30 && jestMinor >= 5;
  const patience = canWait ? { workerGracefulExitTimeout: 10_000 } : {};
  const scoped = scopesProject({
    config: { ...config, ...patience },
    files: { "global.js": "module.exports = () => {};" },
  });
  const run = scoped.jest(args);
  expectAllToPass(run, count);
  expect(run.output).not.toMatch(canWait ? /open handle|failed to exit/ : /open handle/);
  await expectAllClosed(scoped);
});

test.each([
  ["CommonJS", "minutest-jest", {}, ""],
  ["native ES modules", "minutest-jest/esm", { type: "module" }, "await Promise.resolve();"],
])(
  "a module loads with the project's transforms, mapper and set-up files, as %s",
  (_, preset, manifest, wait) => {
    const compilerOptions = {
      ...TSCONFIG.compilerOptions,
      module: wait ? "esnext" : "commonjs",
      isolatedModules: true,
    };
    const run = new Project(
      {
        "package.json": manifest,
        "tsconfig.json": { compilerOptions },
        "set-up.cjs": 'process.env.GREETING = "hello";',
        "src/name.ts": 'export const name: string = "world";',
        "helper.ts": `
        import { defineFixture } from "minutest-jest";
        export const forRun = (name: string, build: () => string) =>
          defineFixture(name, build, { scope: "run" });`,
        "support.ts": `
        import { name } from "@/name";
        import { forRun } from "./helper";
        expect.extend({});
        afterEach(() => {});
        ${wait}
        export const [greeting] = ["greeting"].map((key) =>
          forRun(key, () => (console.log("building"), process.env.GREETING + " " + name)),
        );`,
        "a.test.ts": `
        import { rootContext } from "minutest-jest";
        import { greeting } from "./support";
        rootContext("c", greeting, ({ test }) => test("t", (text) => expect(text).toBe("hello world")));`,
      },
      { preset, setupFiles: ["./set-up.cjs"], moduleNameMapper: { "^@/(.*)": "<rootDir>/src/$1" } },
    ).jest(["--ci"], { NODE_OPTIONS: wait && "--experimental-vm-modules" });
    expectAllToPass(run, 1);
    expect(run.output).toContain("building");
  },
);

test("each watch run builds and closes its own", async () => {
  const scoped = scopesProject();
  const jest = spawn(node, [installed("jest", "bin", "jest.js"), "--watchAll"], scoped.spawnOptions());
  let output = "";
  for (const stream of [jest.stdout, jest.stderr]) stream.on("data", (text) => (output += text));
  const runs = () => output.match(/Tests: +3 passed/g)?.length;
  await until(() => runs() === 1);
  scoped.write({ "c.test.js": scoped.read("c.test.js") + "\n" });
  await until(() => runs() === 2);
  jest.kill();
  await once(jest, "exit");
  expect(scoped.read("events.log").match(/\w+ server/g)).toEqual([
    "open server",
    "close server",
    "open server",
    "close server",
  ]);
  await expectNothingLeft(scoped);
});

test("a run that asks for neither scope starts no process", () => {
  const scoped = scopesProject({
    files: {
      "d.test.js": `${HEADER} require("./support"); rootContext("other", ({ test }) => test("t", () => {}));`,
      "spy.js": 'require("child_process").fork = () => process.exit(9);',
    },
  });
  const env = { NODE_OPTIONS: "--require ./spy.js" };
  expect(scoped.jest(["--ci", "-t", "other"], env)).toMatchObject({ status: 0, log: [] });
  expect(scoped.jest(["--ci"], env).status).toBe(9);
  fs.rmSync(scoped.temp, { recursive: true });
});

test("a team's own runner wins, and then an ask says what to add", () => {
  const files = {
    "runner.js": `module.exports = require(${JSON.stringify(jestFile("jest-runner"))}).default;`,
  };
  const scoped = scopesProject({ files, config: { runner: "./runner.js" } });
  expect(scoped.jest().messages.a).toMatch(/the fixture "database"[^]*Add runner: "minutest-jest\/scopes"/);
  fs.rmSync(scoped.temp, { recursive: true });
});

describe("bad fixtures", () => {
  const cases = {
    method: [
      "() => ({ url: '', inner: [{ stop() {} }] })",
      /is not data: method\.inner\[0\]\.stop is a function.*t\.defer/,
    ],
    instance: ["() => new Map([['a', new URL('db://x')]])", /instance\.get\("a"\) is an instance of URL/],
    getter: ["() => ({ get port() { return 1; } })", /getter\.port is a getter/],
    large: ["() => 'x'.repeat(17 * 2 ** 20)", /"large" is larger than 16 MB.*Write it to a file/],
    throws: [
      "() => { log('build'); throw new Error('no licence'); }",
      /"throws"[^]*no licence[^]*support\.js:\d+/,
    ],
    asks: [
      "(t) => exports.throws(t)",
      /the fixture "throws"\n {2}asked for by the fixture "asks"\n {2}asked for by the test/,
    ],
    hen: ["(t) => exports.egg(t)", /cycle: "hen" → "egg" → "hen"/],
    egg: ["(t) => exports.hen(t)", /cycle: "hen" → "egg" → "hen"/],
    narrow: ["(t) => perWorker(t)", /"perWorker" lasts for one worker, so the fixture "narrow"/],
    uncaught: [
      "() => new Promise(() => setTimeout(() => { throw new Error('port in use'); }))",
      /port in use/,
    ],
    skips: ["(t) => t.skip()", /^$/],
    cyclic: [
      `
        () => {
          const o = { bytes: new Uint16Array([1]), set: new Set([/x/]) };
          return Object.assign(o, { o });
        }`,
      /^$/,
    ],
  };
  const run = onceForFile(() => {
    const definitions = Object.entries(cases).map(
      ([name, [build]]) => `exports.${name} = defineFixture("${name}", ${build}, { scope: "run" });`,
    );
    return new Project({
      "support.js": `${HEADER}
        const { defineFixture } = require("minutest-jest");
        const perWorker = defineFixture("perWorker", () => 1, { scope: "worker" });
        ${definitions.join("\n")}`,
      "a.test.js": `${HEADER}
        rootContext("c", ({ test }) => {
          for (const [name, fixture] of Object.entries(require("./support"))) {
            test(name, async (_, t) => {
              const { o, ...rest } = await fixture(t);
              expect(rest).toStrictEqual({ bytes: new Uint16Array([1]), set: new Set([/x/]) });
              expect(o.o).toBe(o);
            });
          }
        });`,
    }).jest();
  });

  test.each(Object.entries(cases))("%s", (name, [, message]) => {
    expect(run().messages[name]).toMatch(message);
  });

  test("a skip skips, and a failed build is not repeated", () => {
    expect([run().statuses.skips, run().log]).toEqual(["pending", ["build"]]);
  });
});
