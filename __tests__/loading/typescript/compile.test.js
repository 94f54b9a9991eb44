const { expectAllToPass } = require("../../support/project");
const { nativeProject, transformWith } = require("../../support/typescript");

const ESM = { NODE_OPTIONS: "--experimental-vm-modules" };

test("a type error fails the files that load it, as tsc prints it, and the others run", () => {
  const files = {
    "wrong.ts": 'export const n: number = "one";',
    "a.test.ts": 'import { n } from "./wrong";\ntest("a", () => expect(n).toBe("one"));',
    "b.test.ts": 'test("b", () => {});',
  };
  const run = nativeProject(files).jest(["--ci", "--detectOpenHandles"]);
  expect(run.statuses).toEqual({ b: "passed" });
  expect(run.fileMessages["a.test.ts"].replace(/^ {4}/gm, "")).toContain(
    "wrong.ts(1,14): error TS2322: Type 'string' is not assignable to type 'number'.\n\n" +
      '1 export const n: number = "one";\n' +
      "               ~",
  );
  expect(run.fileMessages["a.test.ts"].match(/~/g)).toHaveLength(1);
  expect(run.output).not.toContain("open handle");
  expectAllToPass(nativeProject(files, {}, { typeCheck: false }).jest(), 2);
});

test("a type error in a file that a running test loads is that test's error, printed once", () => {
  const run = nativeProject({
    "wrong.ts": 'export const n: number = "one";',
    "a.test.js": `
      const { rootContext } = require("minutest-jest");
      test("plain", () => {
        require("./wrong");
      });
      rootContext(({ test }) => {
        test("fixture", () => {
          require("./wrong");
        });
      });`,
  }).jest();
  expect(run.messages.plain).toContain("wrong.ts(1,14): error TS2322");
  expect(run.messages.fixture).toContain("wrong.ts(1,14): error TS2322");
  expect(run.messages.fixture).toMatch(/a\.test\.js:\d+/);
  expect(run.output.match(/~/g)).toHaveLength(2);
  expect(run.output).not.toContain("at <anonymous>");
});

test("what ts-jest's users rely on works", () => {
  const compilerOptions = {
    strict: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    jsx: "preserve",
    module: "commonjs",
    types: ["node", "react"],
  };
  const run = nativeProject(
    {
      "tsconfig.json": { compilerOptions },
      "real.ts": 'export function name(): string { return "real"; }',
      "other.ts": 'export default "real";',
      "modern.mts": "export const modern: number = 1;",
      "common.cts": "const common: number = 2;\nexport = common;",
      "node_modules/esm-only/index.js": "export const packaged = 3;",
      "node_modules/esm-only/index.d.ts": "export const packaged: number;",
      "script.js": 'import { name } from "./real";\nexport const scripted = name();',
      "global.test.ts": `
        import { name } from "./real";
        import other from "./other";
        test("global", () => expect([name(), other]).toEqual(["mock", "mock"]));
        jest
          .mock("./real", () => ({ name: () => "mock" }))
          .mock("./other", () => ({ __esModule: true, default: "mock" }));`,
      "imported.test.ts": `
        import { name } from "./real";
        import { jest as vi } from "@jest/globals";
        vi.mock("./real", () => ({ name: () => "mock" }));
        test("imported", () => expect(name()).toBe("mock"));
        test("nested", () => {
          const other = require("./other");
          expect(other).toBe("mock");
          vi.mock("./other", () => "mock");
        });`,
      "namespace.test.ts": `
        import { name } from "./real";
        import * as globals from "@jest/globals";
        globals.jest.mock("./real");
        test("namespace", () => expect(name()).toBeUndefined());`,
      "features.test.tsx": `
        import * as real from "./real";
        import { modern } from "./modern.mjs";
        import common = require("./common.cjs");
        import { packaged } from "esm-only";
        const metadata: Record<string, unknown> = {};
        Object.assign(Reflect, {
          metadata: (key: string, value: unknown) => () => void (metadata[key] = value),
        });
        const injectable: ClassDecorator = () => {};
        class Database {}
        @injectable
        class Service { constructor(readonly database: Database) {} }
        test("metadata", () => expect(metadata["design:paramtypes"]).toEqual([Database]));
        test("TSX", () => expect((<p title="t" />).props).toEqual({ title: "t" }));
        test("other files", () =>
          expect([modern, common, packaged, require("./script").scripted]).toEqual([
            1,
            2,
            3,
            "real",
          ]));
        test("spy", () => {
          jest.spyOn(real, "name").mockReturnValue("spy");
          expect(require("./real").name()).toBe("spy");
        });`,
    },
    {
      transform: { "\\.[cm]?[jt]sx?$": Object.values(transformWith())[0] },
      transformIgnorePatterns: ["/node_modules/(?!esm-only)"],
      moduleNameMapper: { "^(\\./.*)\\.([cm])js$": "$1.$2ts" },
    },
  ).jest();
  expectAllToPass(run, 8);
});

test("native ES modules run, with top-level await, standard decorators and using", () => {
  const run = nativeProject(
    {
      "package.json": { type: "module" },
      "tsconfig.json": {
        compilerOptions: { module: "nodenext", target: "esnext", verbatimModuleSyntax: true },
      },
      "lib.mts": "export const url: string = await Promise.resolve(import.meta.url);",
      "a.test.ts": `
        import { rootContext } from "minutest-jest";
        import { url } from "./lib.mjs";
        const named = (value: Function, { name }: ClassDecoratorContext) => expect(name).toBe("Thing");
        @named class Thing {}
        rootContext("c", () => url, ({ test }) => test("t", (f) => {
          using nothing = null;
          expect(f).toMatch(/lib\\.mts$/);
        }));`,
    },
    { preset: "minutest-jest/esm" },
  ).jest(["--ci"], ESM);
  expectAllToPass(run, 1);
});

describe("source maps are exact after a hoist", () => {
  const files = {
    "dep.ts": "export const dep = 1;",
    "sign.ts": [
      'import { dep } from "./dep";',
      "interface Unused { field: string }",
      'jest.mock("./dep", () => ({ dep: 2 }));',
      "export function sign(n: number): number {",
      "  if (n < 0) {",
      "    return -1;",
      "  }",
      "  return dep;",
      "}",
    ].join("\n"),
    "a.test.ts": [
      'import { sign } from "./sign";',
      "type Unused = string;",
      'test("snapshot", () => expect(sign(1)).toMatchInlineSnapshot());',
      'test("frame", () => { expect(sign(1) as number).toBe(3); jest.unmock("./sign"); });',
      'jest.unmock("./sign");',
    ].join("\n"),
  };

  test.each(["babel", "v8"])("in code frames, inline snapshots and %s coverage", (coverageProvider) => {
    const project = nativeProject(files, {
      coverageProvider,
      coverageReporters: ["json"],
      prettierPath: null,
    });
    const run = project.jest(["--ci=false", "--coverage"]);
    expect(run.messages.frame).toContain("a.test.ts:4:49");
    expect(project.read("a.test.ts").split("\n")[2]).toContain("toMatchInlineSnapshot(`2`)");
    const { s, statementMap } = JSON.parse(project.read("coverage/coverage-final.json"))[
      project.path("sign.ts")
    ];
    const missed = Object.keys(s)
      .filter((id) => s[id] === 0)
      .map((id) => statementMap[id].start.line);
    expect(missed).toEqual(coverageProvider === "v8" ? [6, 7] : [6]);
  });
});

test("a test's spies and fake timers do not reach the compiler, and its death is reported", () => {
  const run = nativeProject({
    "late.ts": "export const late: number = 1;",
    "later.ts": "export const later: number = 2;",
    "last.ts": "export const last: number = 3;",
    "a.test.js": `
      const children = require("child_process"), fs = require("fs");
      test("spies", () => {
        jest.useFakeTimers();
        const spies = [jest.spyOn(children, "spawn"), jest.spyOn(fs, "readdirSync")];
        expect(require("./late").late).toBe(1);
        expect(spies.map((spy) => spy.mock.calls.length)).toEqual([0, 0]);
      });
      test("dies", () => {
        const listed = children.execFileSync("ps", ["-A", "-o", "ppid=,pid=,args="], { encoding: "utf8" });
        process.kill(new RegExp("^ *" + process.pid + " +(\\\\d+) .*--api", "m").exec(listed)[1], "SIGKILL");
        require("./later");
      });
      test("starts again", () => expect(require("./last").last).toBe(3));`,
  }).jest();
  expect(run.statuses).toEqual({ spies: "passed", dies: "failed", "starts again": "passed" });
  expect(run.messages.dies).toContain("The TypeScript compiler's process died");
});
