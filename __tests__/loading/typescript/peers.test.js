// Each project here is also given to what the transformer stands in for: tsc, Node or ts-jest.
const { Project, TSCONFIG, expectAllToPass, installed } = require("../../support/project");
const { nativeProject } = require("../../support/typescript");

const tsc = (project, ...args) =>
  project.node([installed("typescript7", "lib", "tsc.js"), "--pretty", "false", ...args]);
const codesIn = (text) => text.match(/TS\d{4}/g) ?? [];

test("a file that tsc accepts is accepted, whatever types the tests need", () => {
  const project = nativeProject({
    "tsconfig.json": {
      compilerOptions: { strict: true, lib: ["es2022", "dom"], types: [], noEmit: true },
      include: ["src"],
    },
    "src/later.ts": "export const later = (): number => setTimeout(() => {}, 0);",
    "a.test.ts":
      '/// <reference types="node" />\nimport { later } from "./src/later"; test("t", () => void later());',
  });
  expect(tsc(project).stdout).toBe("");
  expectAllToPass(project.jest(), 1);
});

test("imports and exports that point into outDir lead to the sources, even beside a stale build", () => {
  const project = nativeProject({
    "package.json": {
      name: "shop",
      type: "module",
      exports: "./dist/index.js",
      imports: { "#*": "./dist/*.js" },
    },
    "tsconfig.json": {
      compilerOptions: { module: "nodenext", rootDir: "src", outDir: "dist", types: ["jest"] },
      include: ["src"],
    },
    "dist/index.js": "exports.price = 'stale';",
    "src/prices.ts": "export const price = 1;",
    "src/index.ts": 'export { price } from "#prices";',
    "src/a.test.ts": 'import { price } from "shop"; test("t", () => expect(price + 1).toBe(2));',
  });
  expect(tsc(project, "--noEmit").stdout).toBe("");
  expectAllToPass(project.jest(), 1);
});

test("a test's helper may lie outside the rootDir of a build", () => {
  const project = nativeProject({
    "tsconfig.json": { compilerOptions: { rootDir: "src", outDir: "dist" }, include: ["src", "test"] },
    "src/one.ts": "export const one = 1;",
    "test/helper.ts": 'export { one } from "../src/one";',
    "test/a.test.ts": 'import { one } from "./helper"; test("t", () => expect(one).toBe(1));',
  });
  expectAllToPass(project.jest(), 1);
});

test("a change to include is noticed", async () => {
  const tsconfig = (...include) => ({
    compilerOptions: { module: "nodenext", types: ["jest"], noEmit: true },
    include,
  });
  const project = nativeProject({
    "package.json": { type: "module" },
    "tsconfig.json": tsconfig("src"),
    "src/one.ts": "export const one = 1;",
    "test/a.test.ts": 'import { one } from "../src/one"; test("t", () => expect(one).toBe(1));',
  });
  // Files that have only just been written are not cached.
  await new Promise((resolve) => setTimeout(resolve, 50));
  expectAllToPass(project.jest(), 1);
  project.write({ "tsconfig.json": tsconfig("src", "test") });
  expect(codesIn(tsc(project).stdout)).toEqual(["TS2835"]);
  expect(codesIn(project.jest().fileMessages["a.test.ts"])).toEqual(["TS2835"]);
});

test("an error in a file of types fails the tests that import it, and an untested file with one is counted", () => {
  const project = nativeProject(
    {
      "src/money.ts": 'export type { Money } from "./gone";',
      "src/types.ts": 'import type { Money } from "./money"; export interface Order { total: Money }',
      "src/order.ts":
        'import type { Order } from "./types"; export const total = (order: Order) => order.total.typo;',
      "src/refund.ts": "export class Refund {}\nexport const amount: string = 1;",
      "order.test.ts": 'import "./src/order"; test("t", () => {});',
      "refund.test.ts":
        'import type { Refund } from "./src/refund"; test("t", () => expect([] as Refund[]).toEqual([]));',
    },
    { collectCoverageFrom: ["src/refund.ts"], coverageReporters: ["json-summary"] },
  );
  const { fileMessages } = project.jest(["--ci", "--coverage"]);
  expect(fileMessages["order.test.ts"]).toMatch(/money\.ts\(1,\d+\): error TS2307/);
  expect(fileMessages["refund.test.ts"]).toBe("");
  expect(JSON.parse(project.read("coverage/coverage-summary.json")).total.lines).toMatchObject({
    total: 1,
    covered: 0,
  });
});

test("modules give what tsc's output gives in Node", () => {
  const project = nativeProject({
    "tsconfig.json": {
      compilerOptions: { module: "nodenext", types: ["jest", "node"], skipLibCheck: true },
      include: ["src"],
    },
    "src/level.d.ts": "declare const enum Level { High = 3 }",
    "src/one.ts": "export default () => 1;",
    "src/lazy.ts": 'export const load = async () => (await import("./one.js")).default.default();',
    "src/all.mts": `import { load } from "./lazy.js";
      export const all = async () =>
        [Level.High, await load(), import.meta.resolve("./a.json").split("/").at(-1), import.meta.resolve("fs")];
      export const line = () => new Error().stack;`,
    "a.test.js": `const { all, line } = require("./src/all.mjs");
      test("t", async () => require("fs").writeFileSync("events.log", JSON.stringify(await all())));
      test("its map", () => expect(line()).toContain("all.mts:4:33"));`,
  });
  const run = project.jest();
  expectAllToPass(run, 2);
  expect(tsc(project, "--outDir", "out", "--rootDir", "src").stdout).toBe("");
  const script =
    'import("./out/all.mjs").then(({ all }) => all()).then((all) => console.log(JSON.stringify(all)))';
  expect(run.log).toEqual([project.node(["-e", script]).stdout.trim()]);
});

const ILL_TYPED = 'const n: number = "a" as string; test("ill typed", () => expect(n).toBe("a")); export {};';

test.each([
  [
    "an earlier transform, diagnostics.exclude and the blocks in which mocks are hoisted",
    {
      "\\.gen\\.ts$": "<rootDir>/stub.js",
      "\\.ts$": ["ts-jest", { diagnostics: { exclude: ["**/loose.test.ts"] } }],
    },
    {
      "tsconfig.json": TSCONFIG,
      "stub.js": "exports.process = () => ({ code: 'exports.v = \"stub\"' });",
      "k.gen.ts": 'export const v: string = "real";',
      "k.ts": 'export const v = "real";',
      "a.test.ts": `import { v } from "./k.gen";
        test("stub", () => expect(v).toBe("stub"));
        test("stays", () => { expect(require("./k").v).toBe("real"); jest.mock("./k", () => ({ v: "late" })); });
        test("moves", () => { const { v } = require("./k.gen"), w = v; jest.mock("./k.gen", () => ({ v: "mock" })); expect(w).toBe("mock"); });`,
    },
    4,
  ],
  [
    "isolatedModules in the tsconfig",
    { "\\.ts$": "ts-jest" },
    { "tsconfig.json": { compilerOptions: { ...TSCONFIG.compilerOptions, isolatedModules: true } } },
    1,
  ],
])("after a switch from ts-jest, these hold as before: %s", (_, transform, files, count) => {
  const project = new Project({ ...files, "loose.test.ts": ILL_TYPED }, { preset: undefined, transform });
  expectAllToPass(project.jest(), count);
  expect(project.node([installed("minutest-jest", "dist", "cli.js"), "init", "--typescript"]).status).toBe(0);
  expect(project.read("jest.config.json")).not.toContain('"ts-jest"');
  expectAllToPass(project.jest(), count);
});
