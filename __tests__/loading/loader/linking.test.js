const fs = require("node:fs");
const { commonJsPackage, esPackage } = require("../../support/packages");
const { HEADER, Project, expectAllToPass, useNewProcesses } = require("../../support/project");

useNewProcesses();

const FLAG = { NODE_OPTIONS: "--experimental-vm-modules" };
const MARKED = 'exports.__esModule = true; exports.default = "inner"; exports.named = 1;';

test("what is not an import is left as it is, and specifiers are URLs, as in Node", () => {
  const files = {
    ...commonJsPackage("old", {
      "index.js": `
        exports.fromText = [new Function("s", \`\n return import(s)\`), (0, eval)("(s) => import(s)")];
        exports.texts = ['eval("import(1)")', "import(2)", ((Function) => Function("import(3)"))(String)];`,
      "own.js": 'module.exports = "of the package";',
      "marked.js": MARKED,
    }),
    ...esPackage("new", {
      "index.js": `#!/usr/bin/env node
        import "./umd.js";
        import marked from "old/marked.js";
        import data from "./a%20b.json" with { type: "json" };
        import fromUrl from "data:text/javascript;base64,${btoa("export default 7")}";
        var __toESM = "own", $m_i = "own too";
        function job() { const double = (n) => n * 2; return double(21); }
        export default (function () {});
        export const seen = [marked, data, fromUrl, __toESM, $m_i, String(job), globalThis.umd, typeof require, typeof __dirname, typeof jest, \`
var __toESM = 1;\`];
        export const load = (query) => import("./state.js" + query);`,
      "umd.js": 'globalThis.umd = typeof module === "object" ? "CommonJS" : typeof this;',
      "a b.json": [1],
      "state.js":
        "export const id = (globalThis.loads = (globalThis.loads ?? 0) + 1), query = new URL(import.meta.url).search;",
    }),
    "own.js": 'module.exports = "of the project";',
    "probe.js": `module.exports = async () => {
      const { fromText, texts } = require("old"), { seen, load, default: fn } = require("new"), states = [];
      for (const query of ["?v=1", "?v=2", "?v=1", ""]) states.push({ ...(await load(query)) });
      return JSON.stringify([seen, fn.name, texts, states, (await fromText[0]("./own.js")).default, (await fromText[1]("./own.js")).default]);
    };`,
    "a.test.js": `${HEADER} test("t", async () => log(await require("./probe")()));`,
  };
  // Babel changes the text of the CommonJS package, and that must not make its default that of an ES module.
  const project = new Project(files, { transformIgnorePatterns: ["node_modules/(?!old/marked)"] });
  const inNode = project
    .write({ "main.js": 'require("./probe")().then(console.log);' })
    .node(["main.js"])
    .stdout.trim();
  const run = project.jest();
  expectAllToPass(run, 1);
  expect(JSON.parse(run.log[0])).toEqual(JSON.parse(inNode));
});

test("builds for bundlers, packages with two builds, workspaces and assets", () => {
  const dual = (name, commonJs) =>
    esPackage(
      name,
      { "old.cjs": commonJs, "new.js": 'export const state = {}, extra = "new"; export default "new";' },
      { exports: { import: "./new.js", require: "./old.cjs" } },
    );
  const project = new Project({
    ...commonJsPackage("marked", { "index.js": MARKED }),
    ...commonJsPackage("bundled", {
      "index.js": `import marked, { missing } from "marked"; import data from "./data.json" assert { type: "json" }; import mixed from "./mixed";
        export * from "marked"; export const seen = [marked, missing, data, mixed, require("marked").named, typeof __dirname];`,
      "mixed.js": 'import "marked"; module.exports = "assigned";',
      "data.json": [1],
      "styled.js": 'import "./look.css"; export default 1;',
      "look.css": ".a { color: red }",
      "throws.js": 'export default JSON.parse(globalThis.json ?? "{");',
      "jsx.js": 'import "marked"; export default 1 as number;',
    }),
    ...dual("both", `${MARKED} exports.state = {};`),
    ...dual("refuses", 'throw new Error("Import it.");'),
    ...esPackage("user", {
      "index.js": 'export { state, default } from "both";',
      "extra.js": 'export { extra } from "both";',
      "other.js": 'export { default } from "refuses";',
      "loose.js": 'export { default } from "./commonjs.js";',
      "commonjs.js": 'module.exports = "loose";',
    }),
    ...esPackage(
      "engine",
      {
        "slim.js": "export const state = {};",
        "full.js": 'import { state } from "./slim.js"; state.isReady = true;',
        "slim.cjs": "exports.state = {};",
        "full.cjs": "exports.state = { isReady: true };",
      },
      {
        exports: {
          ".": { import: "./full.js", require: "./full.cjs" },
          "./slim": { import: "./slim.js", require: "./slim.cjs" },
        },
      },
    ),
    ...esPackage("car", { "index.js": 'export { state } from "engine/slim"; import "engine";' }),
    ...esPackage("order", {
      "index.js": 'import "./first.cjs"; import "./second.js"; export {};',
      "first.cjs": 'globalThis.early = require("./second.js").n;',
      "second.js": "export const n = 2;",
    }),
    "packages/money/package.json": { name: "@shop/money", type: "module", exports: "./index.js" },
    "packages/money/index.js":
      'import { rate } from "./rate.js";\nexport const cents = (n) => n * rate;\nexport const unused = () => 1;',
    "packages/money/rate.js": "export const rate = 100;",
    "meta.js": "exports.url = import.meta.url;",
    "a.test.js": `
      test("bundled", () => expect({ ...require("bundled") }).toEqual({ named: 1, seen: ["inner", undefined, [1], "assigned", 1, "string"] }));
      test("one copy", () => expect([require("user").state === require("both").state, require("user").default]).toEqual([true, "inner"]));
      test("the import build", () => expect([require("user/extra.js").extra, require("user/other.js").default]).toEqual(["new", "new"]));
      test("set up by another entry point", () => expect(require("car").state.isReady).toBe(true));
      test("CommonJS in a module package", () => expect(require("user/loose.js").default).toBe("loose"));
      test("required before its turn", () => expect([require("order"), early][1]).toBe(2));
      test("workspace", () => expect(require("@shop/money").cents(2)).toBe(200));
      test("tried again", () => {
        expect(() => require("bundled/throws")).toThrow(/JSON/);
        globalThis.json = "1";
        expect(require("bundled/throws").default).toBe(1);
      });
      for (const name of ["bundled/styled", "bundled/jsx", "./meta"]) test(name, () => require(name));`,
  });
  fs.mkdirSync(project.path("node_modules/@shop"));
  fs.symlinkSync(project.path("packages/money"), project.path("node_modules/@shop/money"), "junction");
  for (const provider of ["babel", "v8"]) {
    const { messages } = project.jest([
      "--ci",
      "--coverage",
      `--coverageProvider=${provider}`,
      "--coverageReporters=lcovonly",
    ]);
    expect(Object.fromEntries(Object.entries(messages).filter(([, message]) => message))).toEqual({
      "bundled/styled": expect.stringMatching(
        /styled\.js imports .*look\.css, which is not JavaScript.*moduleNameMapper: { "\\\\.css\$"/,
      ),
      "bundled/jsx": expect.stringMatching(
        /jsx\.js is an ES module, but not in plain JavaScript.*transformIgnorePatterns/,
      ),
      "./meta": expect.stringMatching(/meta\.js uses import\.meta.*"minutest-jest\/esm"/),
    });
    expect(project.read("coverage/lcov.info")).toMatch(/SF:packages.money.index\.js\n(.*\n)*?FNF:2\nFNH:1\n/);
  }
});

test("a column is true after an import() or an imported name on its line", () => {
  const line = 'test("t", () => { expect(typeof (() => import("os"))).toMatchInlineSnapshot(); });';
  const project = new Project(
    {
      ...esPackage("throws", {
        "index.js": 'import { EOL } from "os";\nexport const fail = () => { EOL; EOL; throw new Error(); };',
      }),
      "a.test.js": `${line}\ntest("throws", () => require("throws").fail());`,
    },
    { prettierPath: null },
  );
  expect(project.jest(["--ci=false"]).messages).toEqual({
    t: "",
    throws: expect.stringMatching(/throws.index\.js:2:45/),
  });
  expect(project.read("a.test.js")).toContain('toMatchInlineSnapshot(`"function"`)');
});

test("an import() after its file has ended does not fail the run, and a virtual mock is not lost to an earlier file", () => {
  const project = new Project(
    {
      ...esPackage(
        "p",
        { "main.js": 'export const send = () => "real";' },
        { exports: { import: "./main.js" } },
      ),
      "notify.js":
        'module.exports = require("p").send; setTimeout(() => import("./late.js").catch(() => {}), 100);',
      "late.js": "",
      "1.test.js": 'test("real", () => expect(require("./notify")()).toBe("real"));',
      "2.test.js": `${HEADER} jest.mock("p", () => ({ send: () => "mock" }), { virtual: true });
      test("mock", () => sleep(200).then(() => expect(require("./notify")()).toBe("mock")));`,
      "sequencer.js":
        "module.exports = class { sort = (tests) => tests.toSorted((a, b) => a.path.localeCompare(b.path)); cacheResults() {} };",
    },
    { testSequencer: "./sequencer.js" },
  );
  expectAllToPass(project.jest(), 2);
});

test("with Node's flag, require and import give one module, and import() from text works in a shared script", () => {
  const source = `
    test("from text", async () => expect((await require("./run")('return import("node:os")')).EOL).toBe(require("os").EOL));
    test("import first", async () => expect((await import("one")).state).toBe(require("one").state));
    test("require first", async () => expect(require("two").state).toBe((await import("two")).state));`;
  const files = {
    ...esPackage("one", { "index.js": "export const state = {};" }),
    ...esPackage("two", { "index.js": "export const state = {};" }),
    "run.js": "module.exports = (code) => new Function(code)();",
    "a.test.js": source,
    "b.test.js": source,
  };
  expectAllToPass(new Project(files).jest(["--ci"], FLAG), 6);
});

test("ts-jest's error for import.meta gains the remedy", () => {
  const files = {
    "a.test.ts": "export const url = import.meta.url;",
    "tsconfig.json": { compilerOptions: { module: "commonjs", types: [], lib: ["es5"], rootDir: "." } },
  };
  expect(new Project(files).jest().fileMessages["a.test.ts"]).toMatch(/TS1343[^]*"minutest-jest\/esm"/);
});
