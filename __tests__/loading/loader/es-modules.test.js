const fs = require("node:fs");
const { commonJsPackage, esPackage } = require("../../support/packages");
const { Project, expectAllToPass, jestFile, useNewProcesses } = require("../../support/project");

useNewProcesses();

const FLAG = { NODE_OPTIONS: "--experimental-vm-modules" };

const PACKAGES = {
  ...commonJsPackage("old", {
    "index.js": `
      module.exports = function old() {};
      module.exports.named = 1;`,
    "compiled.js": `
      exports.__esModule = true;
      exports.default = "inner";`,
    "lazy.js": `
      exports.load = (name) => import(name);
      exports.loadFromText = new Function("name", "return import(name)");`,
  }),
  ...esPackage("live", {
    "index.js": `
      export let count = 0;
      export function add() { count++; }
      export default class {}`,
  }),
  ...esPackage("cycle", {
    "index.js": `
      import { second } from "./second.js";
      export function first() { return "first"; }
      export const both = second();`,
    "second.js": `
      import { first } from "./index.js";
      export const second = () => first() + " second";`,
  }),
  ...esPackage("stars", {
    "index.js": `
      export * as live from "live";
      export * from "cycle";
      export { default as old, named } from "old";
      export { default as compiled } from "old/compiled.js";`,
  }),
  ...esPackage("meta", {
    "data.json": { n: 1 },
    "index.js": `
      import data from "./data.json" with { type: "json" };
      import { createRequire } from "node:module";
      const require = createRequire(import.meta.url);
      const module = "own", exports = "own", __dirname = import.meta.dirname;
      export const seen = [data.n, require("old").named, module, exports, __dirname, import.meta.url, typeof this];`,
  }),
  ...esPackage("only-import", { "main.js": "export const n = 1;" }, { exports: { import: "./main.js" } }),
  ...esPackage("as-value", {
    "index.js": `
      const value = () => "value";
      export { value as "module.exports" };
      export const named = 1;`,
  }),
  ...esPackage("uses-value", { "index.js": 'export { named } from "as-value";' }),
  ...esPackage("user", {
    "index.js": `
      import { add } from "live";
      export const use = () => add();`,
  }),
  ...esPackage("throws", {
    "index.js": "// one\n\nexport function fail() {\n  throw new Error('inside');\n}",
  }),
  ...esPackage("waits", { "index.js": "export const n = 1;\nawait null;" }),
};

const PROBE = `
  module.exports = async () => {
    const live = require("live");
    live.add();
    const stars = require("stars");
    const { load, loadFromText } = require("old/lazy.js");
    return {
      live: [live.count, stars.live.count, live.default.name, Object.keys(live).filter((key) => key !== "__esModule").sort()],
      cycle: require("cycle").both,
      stars: [Object.keys(stars).sort(), stars.old.name, stars.named, stars.compiled],
      meta: require("meta").seen,
      value: [require("as-value")(), require("uses-value").named],
      imported: [(await load("live")).count, (await load("old")).default.name, (await load("only-import")).n],
    };
  };`;

test("ES-module packages give what Node's own require gives, from the cache too", () => {
  const project = new Project({
    ...PACKAGES,
    "probe.js": PROBE,
    "a.test.js": `
      test("probes", async () => {
        require("fs").writeFileSync("events.log", JSON.stringify(await require("./probe")()));
      });`,
  });
  const script = 'require("./probe")().then((seen) => console.log(JSON.stringify(seen)))';
  const inNode = JSON.parse(project.node(["-e", script]).stdout);
  for (const run of [project.jest(), project.jest()]) {
    expectAllToPass(run, 1);
    expect(JSON.parse(run.log[0])).toEqual(inNode);
  }
  expect(fs.readdirSync(project.path(".cache/minutest-jest/es-modules")).length).toBeGreaterThan(0);
  project.write({ "node_modules/cycle/second.js": 'export const second = () => "edited";' });
  expect(JSON.parse(project.jest().log[0]).cycle).toBe("edited");
});

const MOCKS = {
  "factory.test.js": `
    jest.mock("live", () => ({ add: () => "factory" }));
    test("factory", async () => {
      expect(require("user").use()).toBe("factory");
      expect(jest.requireActual("live").count).toBe(0);
    });`,
  "automock.test.js": `
    jest.mock("live");
    test("automock", () => {
      require("user").use();
      expect(require("live").add).toHaveBeenCalledTimes(1);
    });`,
  "__mocks__/cycle.js": 'exports.both = "manual";',
  "manual.test.js": 'test("manual", () => expect(require("stars").both).toBe("manual"));',
  "spy.test.js": `
    test("spy", () => {
      const spy = jest.spyOn(require("live"), "add").mockReturnValue("spy");
      expect(require("user").use()).toBe("spy");
      spy.mockRestore();
      require("user").use();
      expect(require("live").count).toBe(1);
    });`,
  "only-import.test.js": `
    jest.mock("only-import", () => ({ n: jest.requireActual("only-import").n + 1 }));
    test("only import", () => expect(require("only-import").n).toBe(2));`,
  "fresh.test.js": `
    test("fresh", () => {
      require("live").add();
      jest.resetModules();
      expect(require("live").count).toBe(0);
    });`,
};

test("mocks and spies work on them", () => {
  expectAllToPass(new Project({ ...PACKAGES, ...MOCKS }).jest(), 6);
});

test("with Node's flag they do too, unless Jest can require them itself and so has its own rules", () => {
  const run = (files, config) => new Project({ ...PACKAGES, ...files }, config).jest(["--ci"], FLAG);
  const jests = { runtime: jestFile("jest-runtime") };
  const isNative = run({ "a.test.js": 'test("loads", () => void require("live"));' }, jests).status === 0;
  if (!isNative) return expectAllToPass(run(MOCKS), 6);
  // An import-only package is still an error to Jest alone.
  expect(run(MOCKS).statuses).toEqual({ ...run(MOCKS, jests).statuses, "only import": "passed" });
});

test("import() goes through the same registry and mocks", () => {
  const source = `
    jest.mock("cycle", () => ({ __esModule: true, both: "mocked" }));
    const { load, loadFromText } = require("old/lazy.js");
    test("shares", async () => expect((await load("live")).add).toBe(require("live").add));
    test("mocks", async () => expect((await load("cycle")).both).toBe("mocked"));
    test("from text", async () => expect((await loadFromText("live")).count).toBe(0));
    test("in a test", async () => expect((await import("./own.js")).default).toBe(1));
    test("rejects", () => expect(load("missing")).rejects.toThrow("Cannot find module 'missing'"));`;
  const files = { ...PACKAGES, "own.js": "module.exports = 1;", "a.test.js": source, "b.test.js": source };
  expectAllToPass(new Project(files).jest(), 10);
});

test("a stack has the module's own lines, and a top-level await names the file and the remedy", () => {
  const { messages } = new Project({
    ...PACKAGES,
    "a.test.js": `
      test("throws", () => require("throws").fail());
      test("waits", () => require("waits"));`,
  }).jest();
  expect(messages.throws).toMatch(/throws.index\.js:4:9/);
  expect(messages.waits).toMatch(/waits.index\.js has a top-level await on line 2.*"minutest-jest\/esm"/);
});

test("a team's own transform of a package comes first", () => {
  const files = {
    ...PACKAGES,
    "transform.js": 'exports.process = () => ({ code: "exports.count = 7;" });',
    "a.test.js": 'test("t", () => expect(require("live").count).toBe(7));',
  };
  const config = { transform: { "live.index\\.js$": "./transform.js" }, transformIgnorePatterns: ["/old/"] };
  expectAllToPass(new Project(files, config).jest(), 1);
});
