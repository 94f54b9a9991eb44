const { isolatedProject } = require("../../support/isolated");
const { Project, expectAllToPass } = require("../../support/project");

const ESM = { NODE_OPTIONS: "--experimental-vm-modules" };

describe.each([
  ["Jest's resolver", {}, []],
  [
    "a team's own, on workers",
    { resolver: "./resolver.cjs", workerIdleMemoryLimit: "4GB" },
    ["--maxWorkers=2"],
  ],
])("the ESM preset with %s", (_, config, args) => {
  test("finds TypeScript behind a JavaScript extension, and changes nothing else", () => {
    const project = new Project(
      {
        "package.json": { type: "module" },
        "tsconfig.json": {
          compilerOptions: { module: "esnext", target: "es2022", isolatedModules: true, rootDir: "." },
        },
        "resolver.cjs": "module.exports = (name, options) => options.defaultResolver(name, options);",
        "data.json": { from: "json" },
        "data.json.js": "export default { from: 'js' };",
        "typed.ts": "export const typed: string = 'ts';",
        "modern.mts": "export const modern: string = 'mts';",
        "a.test.js": `
          import data from "./data.json.js";
          import { typed } from "./typed.js";
          import { modern } from "./modern.mjs";
          test("imports", () => expect([data.from, typed, modern]).toEqual(["js", "ts", "mts"]));`,
        "common/package.json": {},
        "common/b.test.js": `
          jest.mock("./virtual.js", () => "virtual", { virtual: true });
          test("virtual", () => expect(require("./virtual.js")).toBe("virtual"));
          test("optional", () => {
            expect(() => require("./native.js")).toThrow(
              expect.objectContaining({ code: "MODULE_NOT_FOUND" }),
            );
          });`,
      },
      { preset: "minutest-jest/esm", ...config },
    );
    expectAllToPass(project.jest(["--ci", ...args], ESM), 3);
  });
});

test("each of a monorepo's projects gets the compiler that it has", () => {
  const source = 'const n: number = "text"; test("t", () => expect(n).toBe("text"));';
  const own = { preset: "minutest-jest", cacheDirectory: "<rootDir>/.cache" };
  const project = isolatedProject(
    {
      "checked/jest.config.json": own,
      "checked/tsconfig.json": { compilerOptions: { types: [] } },
      "checked/checked.test.ts": source,
      "stripped/jest.config.json": own,
      "stripped/babel.config.json": { presets: ["@babel/preset-typescript"] },
      "stripped/stripped.test.ts": source,
    },
    { preset: undefined, projects: ["checked", "stripped"] },
    {
      "checked/node_modules/ts-jest": "ts-jest",
      "node_modules/@babel/preset-typescript": "@babel/preset-typescript",
    },
  );
  const { fileMessages } = project.jest();
  expect(fileMessages).toEqual({
    "checked.test.ts": expect.stringContaining("TS2322"),
    "stripped.test.ts": "",
  });
});
