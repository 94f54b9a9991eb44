// Each project here runs twice: with the loader, and with what the loader stands in for.
const fs = require("node:fs");
const { commonJsPackage, esPackage } = require("../../support/packages");
const { Project, TSCONFIG, expectAllToPass, installed, useNewProcesses } = require("../../support/project");

useNewProcesses();

const PLAIN = { preset: undefined };
const BABEL = {
  ...PLAIN,
  transformIgnorePatterns: ["node_modules/(?!own-)"],
  transform: {
    "\\.js$": ["babel-jest", { presets: [["@babel/preset-env", { targets: { node: "current" } }]] }],
  },
};

test("ES packages can be assigned, mocked in part and mapped, as under Babel", () => {
  const files = {
    ...esPackage("own-values", {
      "index.js": `
        export const send = () => "sent", LIMIT = 1;
        export let count = 0;
        export function add() { [count] = [count + 1]; }`,
    }),
    ...esPackage("own-cycle", {
      "index.js":
        'import { hello } from "./hello.js"; export const name = () => "real", greet = () => hello();',
      "hello.js": 'import { name } from "./index.js"; export const hello = () => "hello " + name();',
    }),
    ...esPackage("own-shapes", {
      "index.js": 'export * from "./src/shape.js"; export * from "./circle.js";',
      "circle.js": 'import { Shape } from "./index.js"; export class Circle extends Shape {}',
      "src/shape.js": 'export { Shape } from "./base.js";',
      "src/base.js": "export class Shape {}",
    }),
    ...commonJsPackage("own-dual", {
      "node.js": "exports.Fault = class {};",
      "browser.js": "exports.Fault = class {};",
    }),
    "node_modules/own-dual/package.json": { exports: { node: "./node.js", default: "./browser.js" } },
    ...esPackage("own-user", { "index.js": 'export { Fault } from "own-dual";' }),
    "src/base.js": "throw new Error('The project has a file of that name too.');",
    "a.test.js": `/** @jest-environment jsdom */
      jest.mock("own-cycle", () => ({ ...jest.requireActual("own-cycle"), name: () => "mock" }));
      const values = require("own-values");
      test("assigned", () => { values.send = () => "mock"; expect(values.send()).toBe("mock"); });
      test("replaced", () => { jest.replaceProperty(values, "LIMIT", 5); expect(values.LIMIT).toBe(5); });
      test("live", () => { values.count = 7; expect(values.count).toBe(7); values.add(); expect(values.count).toBe(1); });
      test("in a cycle", () => expect(require("own-cycle").greet()).toBe("hello mock"));
      test("mapped", () => { const { Circle, Shape } = require("own-shapes"); expect(new Circle()).toBeInstanceOf(Shape); });
      test("one copy", () => expect(require("own-user").Fault).toBe(require("own-dual").Fault));`,
  };
  const moduleNameMapper = { "^(\\.{1,2}/.*)\\.js$": "$1", "src/(base.*)": "<rootDir>/src/$1" };
  for (const config of [{}, BABEL])
    expectAllToPass(new Project(files, { ...config, moduleNameMapper }).jest(), 6);
});

test("the corners of the language give what they give in Node", () => {
  const corners = {
    missing: 'export const result = import("not-installed").catch((error) => error.code);',
    evaluated: 'import { a } from "./a.js"; export const result = [eval("a"), ((a) => eval("a"))(2)];',
    shadowed:
      'export function Object() {}\nconst b = 1\nimport("./a.js")\nexport const result = import("./a.js").then(({ a }) => a);',
    tagged:
      'import * as all from "./a.js"; export const result = [all[Symbol.toStringTag], "constructor" in all];',
  };
  const names = JSON.stringify(Object.keys(corners));
  const project = new Project({
    ...esPackage("corners", {
      "a.js": "export const a = 1;",
      ...Object.fromEntries(Object.entries(corners).map(([name, text]) => [`${name}.js`, text])),
    }),
    "node.mjs": `for (const name of ${names}) console.log(JSON.stringify(await (await import(\`corners/\${name}.js\`)).result));`,
    "a.test.js": `test.each(${names})("%s", async (name) =>
      require("fs").appendFileSync("events.log", JSON.stringify(await require(\`corners/\${name}.js\`).result) + "\\n"));`,
  });
  const inNode = project.node(["node.mjs"]).stdout.trim().split("\n");
  expect(inNode).toHaveLength(4);
  expect(project.jest().log).toEqual(inNode);
});

const SIGN = {
  "sign.js":
    'exports.sign = (n) => {\n  debugger;\n  return n > 0 ? "+" : "-";\n};\nexports.unused = () => {};',
  "a.test.js": 'test("a", () => expect(require("./sign").sign(1)).toBe("+"));',
  "b.test.js": 'test("b", () => expect(require("./sign").sign(-1)).toBe("-"));',
};
const withAndWithout = (files, read) =>
  [{ transformIgnorePatterns: [".*"] }, { ...PLAIN, transform: {} }].map((config) =>
    read(new Project(files, config)),
  );

test("a tool that reads V8's coverage gets the ranges that plain Jest gives", () => {
  const [ours, plain] = withAndWithout(SIGN, (project) => {
    project.jest(["--ci"], { NODE_V8_COVERAGE: project.path("v8") });
    return fs
      .readdirSync(project.path("v8"))
      .flatMap((name) => JSON.parse(project.read(`v8/${name}`)).result)
      .filter(({ url }) => url.endsWith("sign.js"))
      .map(({ functions }) => JSON.stringify(functions.map(({ ranges }) => ranges)))
      .sort();
  });
  expect(plain.length).toBeGreaterThan(0);
  expect(ours).toEqual(plain);
});

test("a debugger is told the lines that plain Jest tells it", () => {
  const listener = `const session = new (require("inspector").Session)(), starts = new Map();
    session.connect();
    session.on("Debugger.scriptParsed", ({ params }) => starts.set(params.scriptId, params.startLine));
    session.on("Debugger.paused", ({ params: { callFrames: [{ location }] } }) =>
      require("fs").appendFileSync("events.log", starts.get(location.scriptId) + " " + location.lineNumber + "\\n"));
    session.post("Debugger.enable");`;
  const logs = withAndWithout(
    { ...SIGN, "listener.js": listener },
    (project) => project.jest(["--ci"], { NODE_OPTIONS: "-r ./listener.js" }).log,
  );
  expect(logs).toEqual(Array(2).fill(["0 1", "0 1"]));
});

test("a package of Jest's own process can import() from text, with and without the code cache", () => {
  const reporter = (load) => `${load}
    module.exports = class { async onRunComplete() { require("fs").appendFileSync("events.log", (await load("node:os")).EOL === "\\n" ? "imported\\n" : ""); } };
    // ${"Only a long module is cached. ".repeat(60)}`;
  const project = new Project(
    {
      ...commonJsPackage("reporters", {
        "a.js": reporter(
          'const Async = (async () => {}).constructor, load = new Async("name", "return import(name)");',
        ),
        "b.js": reporter('const Make = Function, load = Make("name", "return import(name)");'),
      }),
      "a.test.js": 'test("t", () => {});',
    },
    { reporters: ["reporters/a.js", "reporters/b.js"], transformIgnorePatterns: [".*"] },
  );
  expect([project.jest().log, project.jest().log]).toEqual(Array(2).fill(["imported", "imported"]));
});

test("the project's transform is not given this package's files", () => {
  const project = new Project(
    {
      "logs.js":
        'exports.process = (code, file) => (require("fs").appendFileSync("events.log", file + "\\n"), { code });',
      "a.test.js": 'require("minutest-jest").describe("d", ({ it }) => it("t", () => {}));',
      "b.test.js": 'test("t", () => {});',
    },
    { transform: { "^.+\\.js$": "./logs.js" }, transformIgnorePatterns: ["node_modules/(?!minutest-jest)"] },
  );
  const { log } = project.jest(["--ci", "--maxWorkers=2", "--workerIdleMemoryLimit=1GB"]);
  expect(log.toSorted()).toEqual([project.path("a.test.js"), project.path("b.test.js")]);
});

test("ts-jest is loaded before the file's clock starts, and does not start inside a test", () => {
  const project = new Project(
    {
      "tsconfig.json": TSCONFIG,
      "watch.js": `const Module = require("module"), load = Module._load, log = (line) => require("fs").appendFileSync("events.log", line + "\\n");
        let hasSeen = false;
        Module._load = function (name) {
          const loaded = load.apply(this, arguments);
          if (!name.endsWith("typescript") && !name.endsWith("typescript.js")) return loaded;
          if (!hasSeen) log("loaded");
          hasSeen = true;
          return { ...loaded, createLanguageService: (...args) => (log("started"), loaded.createLanguageService(...args)) };
        };`,
      "set-up.js": 'require("fs").appendFileSync("events.log", "on the clock\\n");',
      "price.ts": "export const price = 1;",
      "a.test.ts": `test("t", () => {
        require("fs").appendFileSync("events.log", "test\\n");
        expect(require("./price").price).toBeGreaterThan(0);
      });`,
    },
    { setupFiles: ["./set-up.js"] },
  );
  const events = () => project.jest(["--ci"], { NODE_OPTIONS: "-r ./watch.js" }).log;
  expect(events()).toEqual(["loaded", "on the clock", "started", "test"]);
  expect(events()).toEqual(["loaded", "on the clock", "test"]);
  project.write({ "price.ts": "export const price = 2;" });
  expect(events()).toEqual(["loaded", "on the clock", "started", "test"]);
});

test("paths come before packages and Node's modules for the project's own files, as in tsc", () => {
  const paths = {
    money: ["./src/money.js"],
    events: ["./src/events.js"],
    mapped: ["./src/money.js"],
    "*": ["./node_modules/*"],
  };
  const project = new Project(
    {
      "jsconfig.json": { compilerOptions: { baseUrl: ".", paths } },
      "src/money.js": 'exports.from = "source";',
      "src/events.js": 'exports.from = "source";',
      "stub.js": 'exports.from = "mapper";',
      ...commonJsPackage("money", { "index.js": 'exports.from = "build";' }),
      ...commonJsPackage("user", {
        "index.js": 'exports.seen = [require("money").from, typeof require("events").once];',
      }),
      "node_modules/gated/package.json": { main: "old.js", exports: "./new.js" },
      "node_modules/gated/old.js": "",
      "node_modules/gated/new.js": 'exports.from = "exports";',
      "a.test.js": `
        test.each([["money", "source"], ["events", "source"], ["mapped", "mapper"], ["gated", "exports"]])("%s", (name, from) =>
          expect(require(name).from).toBe(from));
        test("a package", () => expect(require("user").seen).toEqual(["build", "function"]));
        test("node:", () => expect(require("node:events").once).toBeDefined());`,
    },
    { moduleNameMapper: { "^mapped$": "<rootDir>/stub.js" }, transformIgnorePatterns: [".*"] },
  );
  expectAllToPass(project.jest(), 6);
});

test("on a Jest that it does not know, the loader says once what will not load", () => {
  const project = new Project(
    {
      ...SIGN,
      "unknown.js": `const { Runtime } = require(${JSON.stringify(installed("minutest-jest", "dist/loading/loader/loader.js"))});
        module.exports = class extends Runtime {
          constructor(config, environment, resolver, ...rest) {
            super(config, environment, Object.assign(resolver, { resolveModuleAsync: undefined }), ...rest);
          }
        };`,
    },
    { runtime: "./unknown.js", transformIgnorePatterns: [".*"] },
  );
  const run = project.jest();
  expectAllToPass(run, 2);
  expect(run.output.match(/our loader does not know.*only ES modules, and the paths/g)).toHaveLength(1);
});
