const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const {
  Project,
  onceForFile,
  expectAllToPass,
  installed,
  node,
  useNewProcesses,
} = require("../../support/project");
const { until } = require("../../support/scopes");
const { nativeProject, transformWith } = require("../../support/typescript");

useNewProcesses();

const FILES = {
  "tsconfig.json": {
    compilerOptions: { strict: false, lib: ["es5"], types: ["*"], typeRoots: ["node_modules/@types"] },
  },
  // Reading the real ones would take most of each run.
  "node_modules/@types/jest/package.json": {},
  "node_modules/@types/jest/index.d.ts": "declare const test: any, expect: any, jest: any;",
  "node_modules/@types/node/package.json": {},
  "node_modules/@types/node/index.d.ts": "declare const require: any;",
  "far.ts": "export type Id = number;\nexport const enum Level { High = 1 }",
  "near.ts": 'export * from "./far";',
  "ambient.d.ts": "interface Settings { port: number }",
  "node_modules/dep/package.json": { types: "one.d.ts" },
  "node_modules/dep/one.d.ts": 'import "./two";\nexport type Count = number;',
  "node_modules/dep/two.d.ts": 'import "./one";\nexport type Count = string;',
  "a.test.ts": `
    import type { Count } from "dep";
    import { Level, type Id } from "./near";
    const values: [Id, Count, Settings, string] = [1, 1, { port: 1 }, null];
    test("t", () => expect(Level.High).toBe(1));`,
};

/**
 * Puts each row in a folder of one project, so that a run of Jest serves them all. Before each run, `stages` has a function
 * to change a row's files. Returns, by row, what its test file said in each run: nothing if it passed.
 */
function messagesOfRows(rows, stages) {
  const folders = rows.map((_, index) => `row${index}`);
  const projects = folders.map((rootDir) => ({
    rootDir,
    preset: "minutest-jest",
    transform: transformWith(),
    cacheDirectory: "../.cache",
  }));
  const whole = new Project({}, { preset: undefined, projects });
  const parts = folders.map((folder) =>
    Object.create(whole, { dir: { value: whole.path(folder) } }).write({ "package.json": { name: folder } }),
  );
  const runs = stages.map((change) => {
    rows.forEach((row, index) => change(parts[index], row));
    return whole.jest().report.testResults;
  });
  const messageOf = ({ message, assertionResults }) =>
    message || (assertionResults[0].status === "passed" ? "" : "skipped");
  return Object.fromEntries(
    rows.map(([name], index) => [
      name,
      runs.map((files) => messageOf(files.find((file) => file.name.startsWith(parts[index].dir + path.sep)))),
    ]),
  );
}

// The tsconfig leaves out a manual mock and no file imports it, so it has a program of its own.
const WITH_MOCK = {
  ...FILES,
  "tsconfig.json": { ...FILES["tsconfig.json"], include: ["*.ts"] },
  "mocked.ts": "export {};",
  "__mocks__/mocked.ts": `
    import type { Size } from "sizes";
    import type { Name } from "../types/name";
    export const values: [Size, Name, Settings] = [1, "a", { port: 1 }];`,
  "types/name.ts": "export type Name = string;",
  "node_modules/sizes/index.d.ts": "export type Size = number;",
  "a.test.ts": `
    jest.mock("./mocked");
    test("t", () => expect(require("./mocked").values).toHaveLength(3));`,
};

const CHANGES = [
  ["a type", { "far.ts": FILES["far.ts"].replace("number", "string") }, /TS2322/],
  ["a const enum", { "far.ts": FILES["far.ts"].replace("1", "2") }, /Received: 2/],
  ["an ambient declaration", { "ambient.d.ts": "interface Settings { port: string }" }, /TS2322/],
  ["a new ambient file", { "new.d.ts": "interface Settings { host: string }" }, /TS2741/],
  [
    "the tsconfig",
    { "tsconfig.json": { compilerOptions: { ...FILES["tsconfig.json"].compilerOptions, strict: true } } },
    /TS2322/,
  ],
  ["a package's types", { "node_modules/dep/one.d.ts": "export type Count = string;" }, /TS2322/],
  ["a package's manifest", { "node_modules/dep/package.json": { types: "two.d.ts" } }, /TS2322/],
  [
    "the file that an import finds first",
    { "node_modules/dep.d.ts": "export type Count = string;" },
    /TS2322/,
  ],
  [
    "the list of packages of types",
    { "node_modules/@types/new/index.d.ts": "interface Settings { host: string }" },
    /TS2741/,
  ],
  ["a mock", { "__mocks__/mocked.ts": "export const values: string = 1;" }, /TS2322/, WITH_MOCK],
  ["what only a mock imports", { "types/name.ts": "export type Name = 1;" }, /TS2322/, WITH_MOCK],
  [
    "the file that a mock's import finds first",
    { "node_modules/sizes.d.ts": "export type Size = string;" },
    /TS2322/,
    WITH_MOCK,
  ],
  [
    "the globals that a mock sees",
    { "new.d.ts": "interface Settings { host: string }" },
    /TS2741/,
    WITH_MOCK,
  ],
].map(([name, change, message, files = FILES]) => [name, change, message, files]);

describe("edits", () => {
  const messages = onceForFile(() =>
    messagesOfRows(CHANGES, [
      (project, [, , , files]) => project.write(files),
      (project, [, change]) => project.write(change),
      () => {},
      (project, [, change, , files]) => {
        for (const name of Object.keys(change)) fs.rmSync(project.path(name));
        fs.rmSync(project.path("node_modules/@types/new"), { recursive: true, force: true });
        project.write(files);
      },
    ]),
  );

  test.each(CHANGES)(
    "a change to %s shows through the cache, every time, until it is undone",
    (name, _, message) => {
      expect(messages()[name]).toEqual([
        "",
        expect.stringMatching(message),
        expect.stringMatching(message),
        "",
      ]);
    },
  );
});

const REDIRECTIONS = [
  [
    "a link",
    (project, version) => {
      fs.rmSync(project.path("node_modules/current"), { force: true });
      fs.symlinkSync(project.path(version), project.path("node_modules/current"), "junction");
    },
  ],
  [
    "a manifest that is above neither",
    (project, version) =>
      project.write({ "node_modules/current/package.json": { types: `../../${version}/index.ts` } }),
  ],
  [
    "a referenced project's paths",
    (project, version) =>
      project.write({
        "tsconfig.json": { files: [], references: [{ path: "lib" }, { path: "test" }] },
        "lib/tsconfig.json": {
          compilerOptions: { composite: true, baseUrl: "..", paths: { chosen: [version] } },
          include: [".", "../v1", "../v2"],
        },
        "lib/index.ts": 'export type { T } from "chosen";',
        "test/tsconfig.json": {
          compilerOptions: { paths: { current: ["../lib"] } },
          references: [{ path: "../lib" }],
        },
      }),
  ],
];

describe("redirections", () => {
  const files = {
    "tsconfig.json": { compilerOptions: { strict: true, lib: ["es5"] } },
    "v1/index.ts": "export type T = number;",
    "v2/index.ts": "export type T = string;",
    "node_modules/.keep": "",
    "test/a.test.ts": 'import type { T } from "current";\ntest("t", () => void (1 satisfies T));',
  };
  const messages = onceForFile(() =>
    messagesOfRows(REDIRECTIONS, [
      (project, [, choose]) => choose(project.write(files), "v1"),
      (project, [, choose]) => choose(project, "v2"),
    ]),
  );

  test.each(REDIRECTIONS)(
    "an import that %s turns to another file of the program shows through the cache",
    (name) => {
      expect(messages()[name]).toEqual(["", expect.stringContaining("TS1360")]);
    },
  );
});

test("a run with nothing changed has the compiler make no program, not even a mock's", () => {
  const project = nativeProject({
    ...WITH_MOCK,
    "spy.js": `
      const { API } = require("module").createRequire(require.resolve("typescript7/package.json"))("typescript/sync");
      const own = Object.getOwnPropertyDescriptor(API.prototype, "createSnapshot");
      Object.defineProperty(API.prototype, "createSnapshot", {
        get() {
          require("fs").appendFileSync("events.log", "program\\n");
          return own.get?.call(this) ?? own.value;
        },
      });`,
  });
  const programsAfter = (change) => {
    const run = project.write(change).jest(["--ci"], { NODE_OPTIONS: "--require=./spy.js" });
    expectAllToPass(run, 1);
    return run.log.length;
  };
  expect([{}, {}, { "near.ts": `${FILES["near.ts"]}\n` }].map(programsAfter)).toEqual([1, 0, 1]);
});

test("a thread's compiler is not left defunct", () => {
  const project = nativeProject(
    {
      "a.test.ts": 'test("a", () => {});',
      "b.test.ts": 'test("b", () => {});',
      "children.js": `
        const listed = () => String(require("child_process").execSync("ps -A -o ppid=,stat="));
        module.exports = () => console.log("defunct:", new RegExp("^ *" + process.pid + " +Z", "m").test(listed()));`,
    },
    { workerThreads: true, globalTeardown: "./children.js" },
  );
  expect(project.jest(["--ci", "--maxWorkers=2", "--no-cache"]).output).toContain("defunct: false");
});

test("in watch mode, one process sees each change", async () => {
  const project = nativeProject(FILES);
  const jest = spawn(
    node,
    [installed("jest", "bin", "jest.js"), "--watchAll", "--runInBand"],
    project.spawnOptions(),
  );
  let output = "";
  for (const stream of [jest.stdout, jest.stderr]) stream.on("data", (text) => (output += text));
  const nextRun = async (change) => {
    output = "";
    project.write(change);
    await until(() => output.includes("Ran all test suites"));
    return output;
  };
  try {
    expect(await nextRun({})).toContain("1 passed");
    expect(await nextRun({ "far.ts": FILES["far.ts"].replace("number", "string") })).toContain("TS2322");
    expect(await nextRun({ "far.ts": FILES["far.ts"].replace("1", "2") })).toContain("Received: 2");
  } finally {
    jest.kill();
    await once(jest, "exit");
  }
});

test("code that a globalSetup generates is seen", () => {
  const project = nativeProject(
    {
      "generate.ts": `
        import { writeFileSync } from "node:fs";
        export default () => writeFileSync("generated.ts", "export const made: number = 1;");`,
      "a.test.ts": 'import { made } from "./generated";\ntest("t", () => expect(made).toBe(1));',
    },
    { globalSetup: "./generate.ts" },
  );
  expectAllToPass(project.jest(), 1);
});
