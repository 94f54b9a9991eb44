const { expectAllToPass } = require("../../support/project");
const { isolatedProject } = require("../../support/isolated");
const { nativeProject } = require("../../support/typescript");

const AMBIENT = { "src/env.d.ts": "declare const VERSION: string;" };
const SOURCE = {
  "src/lib.ts": "export type Name = string;\nexport const lib = (): Name => VERSION;",
  ...AMBIENT,
};
const testOf = (from) =>
  `import { lib, type Name } from "${from}";\ntest("t", () => expect(lib() satisfies Name).toBe("1"));`;
const SCRIPT = 'const same = 1;\ntest("script", () => expect(same).toBe(1));';

test.each([
  ["none at all", { "tsconfig.json": undefined }],
  [
    "comments, a byte-order mark and extends",
    {
      "tsconfig.json": '\uFEFF// ours\n{ "extends": "./base/tsconfig", /* only */ "include": ["src",], }',
      "base/tsconfig.json": {
        compilerOptions: {
          composite: true,
          outDir: "../dist",
          rootDir: "../src",
          paths: { "@/*": ["../src/*"] },
        },
      },
      "test/a.test.ts": testOf("@/lib"),
    },
  ],
  [
    "a bundler's settings behind references",
    {
      "tsconfig.json": {
        files: [],
        references: [{ path: "./tsconfig.node.json" }, { path: "./tsconfig.app.json" }],
      },
      "tsconfig.node.json": { compilerOptions: { noImplicitAny: false }, include: ["vite.config.ts"] },
      "vite.config.ts": "export default {};",
      "tsconfig.app.json": {
        compilerOptions: {
          ...{ module: "preserve", moduleResolution: "bundler", noEmit: true, types: [], target: "esnext" },
          ...{ verbatimModuleSyntax: true, allowImportingTsExtensions: true, moduleDetection: "force" },
        },
        include: ["src"],
      },
      "test/a.test.ts": testOf("../src/lib.ts"),
    },
  ],
  [
    "a referenced project that has not been built",
    {
      "tsconfig.json": { include: ["test"], references: [{ path: "./src" }] },
      "src/tsconfig.json": { compilerOptions: { composite: true, outDir: "../dist" } },
    },
  ],
  [
    "nodenext in an ES package, run as CommonJS",
    {
      "package.json": { type: "module" },
      "tsconfig.json": { compilerOptions: { module: "nodenext" }, include: ["src"] },
    },
  ],
])("it reads a tsconfig with %s, and still checks types", (_, files) => {
  const run = nativeProject(
    {
      ...SOURCE,
      "test/a.test.ts": testOf("../src/lib"),
      "other/b.test.ts": SCRIPT,
      "other/c.test.ts": SCRIPT,
      "other/wrong.test.ts": 'import { lib } from "../src/lib";\ntest("wrong", () => lib().nothing);',
      ...files,
    },
    { globals: { VERSION: "1" }, moduleNameMapper: { "^@/(.*)": "<rootDir>/src/$1" } },
  ).jest();
  expect(run.fileMessages).toEqual({
    "a.test.ts": "",
    "b.test.ts": "",
    "c.test.ts": "",
    "wrong.test.ts": expect.stringContaining("TS2339"),
  });
});

const TRIVIAL = { "a.test.ts": 'test("t", () => {});' };
const version = (number) => ({ "node_modules/old/package.json": { version: number } });

test.each([
  [
    "a tsconfig that is cut short",
    { "tsconfig.json": '{ "compilerOptions": {' },
    {},
    /cannot use .*tsconfig.json. Correct it[^]*TS1005/,
  ],
  [
    "a misspelt option",
    { "tsconfig.json": { compilerOptions: { strickt: true } } },
    {},
    /cannot use[^]*'strickt'/,
  ],
  ["a missing base", { "tsconfig.json": { extends: "./gone.json" } }, {}, /cannot use[^]*gone\.json/],
  ["a tsconfig that is not there", {}, { tsconfig: "<rootDir>/no.json" }, /no\.json, which does not exist/],
  [
    "TypeScript 7.0",
    version("7.0.2"),
    { compiler: "old" },
    /needs TypeScript 7.1 or later, and "old" is 7.0.2. Update it/,
  ],
  ["TypeScript 6", version("6.0.0"), { compiler: "old" }, /is 6.0.0.*compiler: "typescript7"/],
  ["an unknown option", {}, { isolatedModules: true }, /no option "isolatedModules". It takes tsconfig/],
  [
    "a source in UTF-16",
    { "a.test.ts": Buffer.from("\uFEFFtest;", "utf16le") },
    {},
    /is in UTF-16. Save it as UTF-8/,
  ],
  ["a whole tsconfig inline", {}, { tsconfig: { compilerOptions: {} } }, /tsconfig .* Make it the path/],
  [
    "a misspelt inline option",
    {},
    { tsconfig: { strickt: true } },
    /option tsconfig\. Correct it[^]*'strickt'/,
  ],
  ["a code that is none", {}, { ignoreCodes: ["all"] }, /ignoreCodes .* Make it a list of error codes/],
  ["a code with no files", {}, { ignoreCodes: [{ code: 1, file: "a" }] }, /ignoreCodes .* Make it a list/],
  [
    "a mistake in a base",
    { "tsconfig.json": { extends: "./base.json" }, "base.json": { compilerOptions: { strickt: true } } },
    {},
    /cannot use \S+base\.json/,
  ],
])("%s gets one short error", (_, files, options, message) => {
  const { status, output } = nativeProject({ ...TRIVIAL, ...files }, {}, options).jest();
  expect([status, output]).toEqual([1, expect.stringMatching(message)]);
  expect(output.match(/minutest-jest:/g)).toHaveLength(1);
  expect(output).not.toMatch(/^\s+at /m);
});

test("a Node that cannot require ES modules is told so", () => {
  const { output } = nativeProject(TRIVIAL).jest(["--ci"], {
    NODE_OPTIONS: "--no-experimental-require-module",
  });
  expect(output).toMatch(/cannot require. Use Node 20.19/);
});

describe("the preset compiles TypeScript", () => {
  const TYPES = { "node_modules/@types/jest": "@types/jest" };
  const SEVEN = { "node_modules/typescript": "typescript7", ...TYPES };
  const WRONG = { "a.test.ts": 'const n: number = "one";\ntest("t", () => {});' };
  const messageOf = (files, links) =>
    isolatedProject({ ...WRONG, ...files }, {}, links).jest().fileMessages["a.test.ts"];

  test("with TypeScript 7 if there is nothing else", () => {
    expect(messageOf({}, SEVEN)).toContain("a.test.ts(1,7): error TS2322");
  });

  test("with TypeScript 7 if ts-jest has no compiler that it can use", () => {
    expect(messageOf({ "node_modules/ts-jest/index.js": "throw 1;" }, SEVEN)).toContain(
      "a.test.ts(1,7): error TS2322",
    );
  });

  test("with Babel if it has a configuration", () => {
    const babel = { ".babelrc": { presets: ["@babel/preset-typescript"] } };
    expect(
      messageOf(babel, { ...SEVEN, "node_modules/@babel/preset-typescript": "@babel/preset-typescript" }),
    ).toBe("");
  });

  test("as JavaScript if it can, and otherwise says what to install", () => {
    expect(messageOf({}, {})).toMatch(
      /Nothing in this project compiles TypeScript.*npm install --save-dev typescript@7/,
    );
    expectAllToPass(isolatedProject(TRIVIAL, {}, {}).jest(), 1);
  });
});

test("inline options go on top of the tsconfig's, and ignoreCodes hides only its own", () => {
  const files = {
    "a.test.ts":
      'const same = (x) => x;\nconst n: number = "one";\ntest("t", () => expect(same(n)).toBe("one"));',
  };
  const messageWith = (options) => nativeProject(files, {}, options).jest().fileMessages["a.test.ts"];
  expect(messageWith({ ignoreCodes: ["TS2322"] }).match(/TS\d+/g)).toEqual(["TS7006"]);
  expect(messageWith({ ignoreCodes: [2322], tsconfig: { noImplicitAny: false } })).toBe("");
});

test("a type error names the older tsc, and the ignoreCodes that it suggests hides only that file's", () => {
  const source = 'export const n: number = "one";\ntest("t", () => {});';
  const files = { "(a)/[id].test.ts": source, "b.test.ts": source };
  const { fileMessages } = nativeProject(files).jest();
  expect(fileMessages["b.test.ts"]).toMatch(/checked by TypeScript 7\.\d.* than your own [56]\.\d/);
  const [, code, glob] = /ignoreCodes: \[{ code: (\d+), files: (".*?") }\]/.exec(
    fileMessages["[id].test.ts"],
  );
  const ignoring = nativeProject(files, {}, { ignoreCodes: [{ code, files: JSON.parse(glob) }] }).jest();
  expect(ignoring.fileMessages).toEqual({
    "[id].test.ts": "",
    "b.test.ts": expect.stringContaining("TS2322"),
  });
});
