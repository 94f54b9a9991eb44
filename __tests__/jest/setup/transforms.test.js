const fs = require("node:fs");
const { HEADER, Project, TSCONFIG, expectAllToPass, installed } = require("../../support/project");

const tsconfig = (options) => ({ compilerOptions: { ...TSCONFIG.compilerOptions, ...options } });
const typed = (extension = "") => `
  import { rootContext } from "minutest-jest";
  import fc from "minutest-jest/fast-check";
  import { double } from "./double${extension}";
  rootContext("c", () => ({ base: 2 }), ({ property }) => {
    property("p", { n: fc.nat() }, ({ base }, { n }) => expect(double(n)).toBe(base * n));
  });`;
const files = (extension) => ({
  "a.test.ts": typed(extension),
  "double.ts": "export const double = (n: number): number => 2 * n;",
});
const BABEL = {
  presets: [["@babel/preset-env", { targets: { node: "current" } }], "@babel/preset-typescript"],
};
const JAVASCRIPT = `${HEADER} rootContext("c", () => 1, ({ test }) => test("js", (f) => expect(f).toBe(1)));`;

test("ts-jest runs TypeScript and TSX beside JavaScript, and checks their types", () => {
  const project = new Project({
    ...files(),
    "tsconfig.json": tsconfig({ jsx: "react", jsxFactory: "h" }),
    "b.test.js": JAVASCRIPT,
    "c.test.tsx": `import { rootContext } from "minutest-jest";
      declare global { namespace JSX { interface IntrinsicElements { p: {} } } }
      const h = (tag: string) => tag;
      rootContext("c", () => <p />, ({ test }) => test("tsx", (f) => expect(f).toBe("p")));`,
  });
  expectAllToPass(project.jest(), 3);
  expect(project.write({ "a.test.ts": typed().replace("{ base }", "{ bass }") }).jest().output).toContain(
    "TS2339",
  );
});

test.each([
  ["node16", { module: "node16", isolatedModules: true }],
  ["bundler", { module: "esnext", moduleResolution: "bundler" }],
])("%s resolution compiles and runs, with every entry point typed", (_, options) => {
  const project = new Project({
    ...files(),
    "tsconfig.json": tsconfig({ ...options, noEmit: true }),
    "environment.ts": `import Base, { withFixtures } from "minutest-jest/environment";
      export default class extends withFixtures(Base) { override async setup() { await super.setup(); } }`,
  });
  expect(project.node([installed("typescript", "lib", "tsc.js")]).output).toBe("");
  expectAllToPass(project.jest(), 1);
});

test("the ESM preset runs native modules", () => {
  const project = new Project(
    {
      ...files(".js"),
      "package.json": { type: "module" },
      "tsconfig.json": tsconfig({ module: "node16", isolatedModules: true }),
      "b.test.js": `import { describe } from "minutest-jest";
        import * as fc from "minutest-jest/fast-check";
        describe(
          "c",
          () => import.meta.url,
          ({ property }) => property("js", { s: fc.string() }, (url) => url.endsWith("b.test.js")),
        );`,
      "c.test.ts": `import { describe } from "minutest-jest";
        describe("c", ({ it }) => it("native", () => expect(import.meta.url).toMatch(/c.test.ts$/)));`,
    },
    { preset: "minutest-jest/esm" },
  );
  expectAllToPass(project.jest(["--ci"], { NODE_OPTIONS: "--experimental-vm-modules" }), 3);
});

test.each(["babel-jest", "@swc/jest"])("a project's own transform wins: %s", (transformer) => {
  const unchecked = {
    "double.ts": "export const double = (n: number): string => 2 * n;",
    "babel.config.json": BABEL,
  };
  expectAllToPass(
    new Project({ ...files(), ...unchecked }, { transform: { "\\.ts$": transformer } }).jest(),
    1,
  );
});

test("without ts-jest or TypeScript, Babel runs both languages", () => {
  const bare = fs.mkdtempSync(installed("..", "..", "minutest-bare-"));
  try {
    fs.cpSync(installed("minutest-jest"), `${bare}/node_modules/minutest-jest`, {
      recursive: true,
      dereference: true,
    });
    for (const name of ["jest", "@babel", "fast-check"]) {
      const beside = fs.realpathSync(installed("minutest-jest")).replace(/minutest-jest$/, name);
      fs.symlinkSync(
        fs.existsSync(installed(name)) ? installed(name) : beside,
        `${bare}/node_modules/${name}`,
        "junction",
      );
    }
    const project = new Project(
      { ...files(), "b.test.js": JAVASCRIPT, "babel.config.json": BABEL },
      {},
      bare,
    ).inNewProcess();
    const { output } = project.jest(["--showConfig"]);
    expect(output).toContain('"transform"');
    expect(output).not.toMatch(/ts-jest/);
    expectAllToPass(project.jest(), 2);
  } finally {
    fs.rmSync(bare, { recursive: true });
  }
});
