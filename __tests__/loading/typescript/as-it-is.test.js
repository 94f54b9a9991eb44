// Projects whose tsconfig and source were written for their own tsc, not for us.
const { expectAllToPass } = require("../../support/project");
const { nativeProject } = require("../../support/typescript");

const ON_5 = { "node_modules/typescript/package.json": { version: "5.9.0" } };
const CALLABLE = {
  "each.js": "module.exports = (callback) => callback(2);",
  "each.d.ts":
    "declare function each(f: (n: number) => number): number;\ndeclare namespace each {}\nexport = each;",
};
const tsconfig = (compilerOptions, rest) => ({ "tsconfig.json": { compilerOptions, ...rest } });
const testing = (head, check) => ({ "a.test.ts": `${head}\ntest("t", () => ${check});` });

test.each([
  [
    "every removed option at once",
    {
      ...tsconfig({
        ...{ target: "es3", module: "umd", moduleResolution: "classic", outFile: "all.js", charset: "utf8" },
        ...{ downlevelIteration: true, alwaysStrict: false, importsNotUsedAsValues: "remove" },
        ...{ noImplicitAny: true, suppressImplicitAnyIndexErrors: true },
      }),
      ...testing('const key: string = "a";', "expect({ a: 1 }[key]).toBe(1)"),
    },
  ],
  [
    "a callable namespace, a spy on one and a mock without __esModule, all without the interop",
    {
      ...ON_5,
      ...tsconfig({ module: "commonjs", target: "es2020", strict: true }),
      ...CALLABLE,
      "named.ts": 'export default "real";',
      ...testing(
        `import * as each from "./each";
import * as os from "os";
import named from "./named";
jest.mock("./named", () => ({ default: "mock" }));
jest.spyOn(os, "hostname").mockReturnValue("spy");`,
        'expect([each((n) => n * 2), require("os").hostname(), named]).toEqual([4, "spy", "mock"])',
      ),
    },
  ],
  [
    "TypeScript 5's defaults",
    {
      ...ON_5,
      ...tsconfig({}),
      "node_modules/@types/own/index.d.ts": "declare type Own = string;",
      ...testing("const same = (x): Own => x;", "expect(same(1)).toBe(1)"),
    },
  ],
  [
    "typeRoots of its own",
    { ...tsconfig({ typeRoots: ["./types"] }), "types/a.d.ts": "", ...testing("", "expect(1).toBe(1)") },
  ],
  [
    "import attributes and import.meta, run as CommonJS",
    {
      ...tsconfig({ module: "esnext", resolveJsonModule: true }),
      "data.json": { a: "import.meta" },
      ...testing(
        'import data from "./data.json" with { type: "json" };',
        'expect([data.a, import.meta.url.slice(-9)]).toEqual(["import.meta", "a.test.ts"])',
      ),
    },
  ],
  [
    "a #! line, and a file outside the program, that use a module's globals",
    {
      ...tsconfig({ strict: true }, { include: ["src"] }),
      "src/globals.ts": "export {};\ndeclare global { var appName: string | undefined }",
      "src/cli.ts": "#!/usr/bin/env node\nexport const name = globalThis.appName;",
      "outside.ts": "export const name = globalThis.appName;",
      ...testing('import { name } from "./src/cli";', 'expect(require("./outside").name).toBe(name)'),
    },
  ],
  [
    "a mock below a using",
    {
      ...tsconfig({ target: "es2022", lib: ["esnext"] }),
      "mail.ts": 'export const send = () => "real";',
      ...testing(
        'import { send } from "./mail";\nusing nothing = null;\njest.mock("./mail", () => ({ send: () => "mock" }));',
        'expect(send()).toBe("mock")',
      ),
    },
  ],
  [
    "a factory for JSX that is preserved",
    {
      ...tsconfig({ jsx: "preserve", jsxFactory: "h", strict: false }),
      "a.test.tsx": 'const h = (tag: string) => tag;\ntest("t", () => expect(<p />).toBe("p"));',
    },
  ],
  [
    "a manual mock that its tsconfig excludes, and that imports an unbuilt reference",
    {
      "tsconfig.json": { include: ["src"], exclude: ["**/__mocks__"], references: [{ path: "lib" }] },
      "lib/tsconfig.json": { compilerOptions: { composite: true, outDir: "dist" } },
      "lib/index.ts": "export type N = number;",
      "src/n.ts": "export const n = 1;",
      "src/__mocks__/n.ts": 'import type { N } from "../../lib/dist/index";\nexport const n: N = 2;',
      ...testing('import { n } from "./src/n";\njest.mock("./src/n");', "expect(n).toBe(2)"),
    },
  ],
  [
    "a file outside the program that uses a global namespace with exports",
    {
      ...tsconfig({ strict: true }, { include: ["src"] }),
      "src/app.d.ts": "declare namespace App {\n  export type Name = string;\n}",
      "outside.ts": 'export const name: App.Name = "a";',
      ...testing("", 'expect(require("./outside").name).toBe("a")'),
    },
  ],
  [
    "a test outside the tsconfig that has an import only in a string, and a name that is also a global",
    {
      ...tsconfig({ strict: true }, { include: ["src"] }),
      "src/app.d.ts": "declare const code: number;",
      ...testing('const code = `\nimport a from "a"`;', 'expect(code).toContain("import")'),
    },
  ],
  [
    "a callable namespace in the middle of a line, another in a string and a decorator after export",
    {
      ...ON_5,
      ...tsconfig({ module: "commonjs", target: "es2020", strict: true }),
      ...CALLABLE,
      ...testing(
        `const code = \`
import * as each from "./each"\`;
const same: '\\nimport * as each from "./each"' = code; import * as each from "./each";
export @((..._: unknown[]) => {}) class Decorated {}`,
        "expect([each((n) => n * 2), same]).toEqual([4, code])",
      ),
    },
  ],
])("it runs a project with %s", (_, files) => expectAllToPass(nativeProject(files).jest(), 1));

test("an ES module under nodenext has Node's default imports, and can require", () => {
  const files = {
    "package.json": { type: "module" },
    ...tsconfig({ module: "nodenext" }),
    "node_modules/compiled/package.json": {},
    "node_modules/compiled/index.js": "exports.default = 1;",
    "node_modules/compiled/index.d.ts": "export default 1;",
    ...testing(
      'import compiled from "compiled";\nimport required = require("compiled");',
      "expect([compiled.default, required.default]).toEqual([1, 1])",
    ),
  };
  const project = nativeProject(files, { preset: "minutest-jest/esm" });
  expectAllToPass(project.jest(["--ci"], { NODE_OPTIONS: "--experimental-vm-modules" }), 1);
});

test("a file that a tsconfig both includes and references is checked, and compiled for Jest", () => {
  const project = nativeProject({
    ...tsconfig({ module: "commonjs" }, { references: [{ path: "build.json" }] }),
    "build.json": {
      compilerOptions: { composite: true, module: "esnext", outDir: "dist" },
      include: ["src"],
    },
    "src/n.ts": "export const n: number = 1;",
    ...testing('import { n } from "./src/n";', "expect(n).toBeDefined()"),
  });
  expectAllToPass(project.jest(), 1);
  const { fileMessages } = project.write({ "src/n.ts": 'export const n: number = "one";' }).jest();
  expect(fileMessages["a.test.ts"]).toContain("TS2322");
});

test("a top-level await in a file that Jest loads as CommonJS is named", () => {
  const files = { ...tsconfig({ module: "esnext" }), ...testing("export const n = await 1;", "{}") };
  expect(nativeProject(files).jest().fileMessages["a.test.ts"]).toContain("TS1378");
});

test("an inline snapshot is written on a first line with a byte-order mark", () => {
  const source = '\uFEFFtest("t", () => expect(2).toMatchInlineSnapshot());';
  const project = nativeProject({ "a.test.ts": source }, { prettierPath: null });
  expectAllToPass(project.jest(["--ci=false"]), 1);
  expect(project.read("a.test.ts")).toContain("toMatchInlineSnapshot(`2`)");
});
