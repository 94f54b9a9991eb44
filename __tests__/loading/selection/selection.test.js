const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const fc = require("fast-check");
const { Project, installed, node } = require("../../support/project");
const { until } = require("../../support/scopes");
const { transformWith } = require("../../support/typescript");

function related(project, ...files) {
  const { status, output } = project.run(["--listTests", "--findRelatedTests", ...files]);
  expect(status === 0 ? "" : output).toBe("");
  return output
    .split("\n")
    .filter(Boolean)
    .map((file) => path.basename(file))
    .sort();
}

/** For each way in which a test can depend on a file: what the test has, the files, and a change that makes it fail. */
const LINKS = {
  relative: (n) => [
    `import { v } from "../src/m${n}";`,
    { [`src/m${n}.ts`]: "export const v = 1;" },
    "export const v = 2;",
  ],
  alias: (n) => [
    `import { v } from "@/m${n}.js";`,
    { [`src/m${n}.ts`]: "export const v = 1;" },
    "export const v = 2;",
  ],
  "outside the roots": (n) => [
    `import { v } from "@lib/a${n}";`,
    { [`lib/b${n}.ts`]: "export const v = 1;", [`lib/a${n}.ts`]: `export * from "./b${n}";` },
    "export const v = 2;",
  ],
  "an alias over a package": (n) => [
    `import { v } from "pkg/m${n}";`,
    { [`src/m${n}.ts`]: "export const v = 1;", [`node_modules/pkg/m${n}.js`]: "exports.v = 2;" },
    "export const v = 2;",
  ],
  "a mock beside a module": (n) => [
    `import { v } from "@/deep/m${n}"; jest.mock("@/deep/m${n}");`,
    { [`src/deep/__mocks__/m${n}.ts`]: "export const v = 1;", [`src/deep/m${n}.ts`]: "export const v = 2;" },
    "export const v = 2;",
  ],
  "a package's mock": (n) => [
    `const { v } = jest.requireMock("p${n}") as { v: number };`,
    { [`src/__mocks__/p${n}.ts`]: "export const v = 1;", [`node_modules/p${n}/index.js`]: "exports.v = 2;" },
    "export const v = 2;",
  ],
  "a file of types": (n) => [
    `import type { V } from "@/t${n}"; const v: V = 1;`,
    { [`src/u${n}.ts`]: "export type V = number;", [`src/t${n}.ts`]: `export type { V } from "./u${n}";` },
    "export type V = string;",
  ],
  "a declaration file": (n) => [
    `const v: V${n} = 1;`,
    { [`src/g${n}.d.ts`]: `type V${n} = number;` },
    `type V${n} = string;`,
  ],
  "a sample": (n) => [
    `const v = 1; describe("s", ({ approve }) => approve("a", "s${n}/*.md", (_, { text }) => text));`,
    { [`test/s${n}/a.md`]: "a", [`test/s${n}/a.md.approved.txt`]: "a", [`test/s${n}/b.txt`]: "" },
    "b",
  ],
  "an approved file": (n) => [
    `const v = 1; describe("s", ({ it }) => it("a", (_, t) => t.approve(\`out${n}/\${v}.txt\`, "a")));`,
    { [`test/out${n}/1.txt`]: "a" },
    "b",
  ],
};

test("each test that a change makes fail is picked, and a change to an unrelated module picks none", () => {
  const kinds = Object.keys(LINKS);
  const link = fc.record({
    kind: fc.constantFrom(...kinds),
    isDeleted: fc.boolean(),
    isIndirect: fc.boolean(),
  });
  const everyKind = kinds.flatMap((kind) =>
    [false, true].map((isDeleted) => ({ kind, isDeleted, isIndirect: false })),
  );
  const links = [...everyKind, ...fc.sample(link, { seed: 1, numRuns: 10 })].map(
    ({ kind, isDeleted, isIndirect }, n) => {
      const [imports, files, broken] = LINKS[kind](n);
      const body = `import { describe } from "minutest-jest"; ${imports} test("t", () => expect(v).toBe(1)); export const d = describe;`;
      const tests = isIndirect
        ? { [`test/${n}.test.ts`]: `import "./helper${n}";`, [`test/helper${n}.ts`]: body }
        : { [`test/${n}.test.ts`]: body };
      return {
        test: `${n}.test.ts`,
        kind,
        isDeleted,
        files: { ...files, ...tests },
        changed: Object.keys(files)[0],
        broken,
      };
    },
  );
  const paths = { "@/*": ["./src/*"], "@lib/*": ["./lib/*"], "pkg/*": ["./src/*"] };
  const project = new Project(
    Object.assign(
      {
        "tsconfig.json": { compilerOptions: { strict: true, module: "preserve", paths } },
        "src/unrelated.ts": "export {};",
      },
      ...links.map(({ files }) => files),
    ),
    { roots: ["src", "test"], transform: transformWith() },
  );
  const failed = () => project.jest().report.testResults.filter(({ status }) => status === "failed");
  expect(failed().map(({ message }) => message)).toEqual([]);
  expect(related(project, "src/unrelated.ts", "README.md")).toEqual([]);
  for (const { changed, isDeleted, broken } of links) {
    if (isDeleted) fs.rmSync(project.path(changed));
    else project.write({ [changed]: broken });
  }
  expect(failed()).toHaveLength(links.length);
  for (const { test, kind, isDeleted, changed } of links) {
    const picked = related(project, changed);
    expect([kind, picked]).toEqual([
      kind,
      isDeleted || kind === "a declaration file" ? expect.arrayContaining([test]) : [test],
    ]);
  }
});

test("a set-up file's module, a tsconfig and a snapshot pick their tests", () => {
  const project = new Project(
    {
      "set-up.js": 'require("./clock");',
      "clock.js": "",
      "a.test.js": "",
      "b.test.js": "",
      "__snapshots__/a.test.js.snap": "",
    },
    { setupFiles: ["./set-up.js"], transformIgnorePatterns: [".*"] },
  );
  expect(related(project, "clock.js")).toEqual(["a.test.js", "b.test.js"]);
  expect(related(project, "tsconfig.json")).toEqual(["a.test.js", "b.test.js"]);
  expect(related(project, "other/tsconfig.json")).toEqual([]);
  expect(related(project, "__snapshots__/a.test.js.snap")).toEqual(["a.test.js"]);
});

test.each([
  ["plain", {}],
  ["with an extractor of its own", { dependencyExtractor: "./extractor.js" }],
  [
    "of an earlier init",
    { testRunner: "minutest-jest/runner", runner: "minutest-jest/scopes", runtime: "minutest-jest/runtime" },
  ],
])("after init, a config in JSON follows an alias: %s", (_, config) => {
  const project = new Project(
    {
      "jsconfig.json": { compilerOptions: { paths: { "@/*": ["./src/*"] } } },
      "extractor.js": "exports.extract = (code, file, extract) => extract(code);",
      "src/tax.js": "",
      "a.test.js": 'require("@/tax");',
    },
    { preset: undefined, ...config },
  ).inNewProcess();
  const init = () => project.node([installed("minutest-jest", "dist", "cli.js"), "init"]);
  expect(init().status).toBe(0);
  expect(related(project, "src/tax.js")).toEqual(["a.test.js"]);
  expect(init().stdout).toContain("is set up already");
});

test("--watch runs a test again when its sample is edited", async () => {
  const project = new Project(
    {
      "a.test.js":
        'require("minutest-jest").describe("d", ({ approve }) => approve("a", "in/*.md", (_, { text }) => text));',
      "in/a.md": "a",
      "in/a.md.approved.txt": "a",
    },
    { transformIgnorePatterns: [".*"] },
  );
  require("node:child_process").execFileSync("git", ["init", "-q"], { cwd: project.dir });
  const jest = spawn(
    node,
    [installed("jest", "bin", "jest.js"), "--watch", "--runInBand"],
    project.spawnOptions(),
  );
  let output = "";
  jest.stderr.on("data", (text) => (output += text));
  try {
    await until(() => output.includes("Ran all test suites"));
    // An edit during a run starts no other, so it is repeated.
    for (let edits = 0; edits < 15 && !output.includes("1 failed"); edits++) {
      project.write({ "in/a.md": "b" });
      await new Promise((resolve) => setTimeout(resolve, 1500));
    }
    expect(output).toContain("differs from the approved file in/a.md.approved.txt");
  } finally {
    jest.kill("SIGKILL");
    await once(jest, "exit");
  }
});
