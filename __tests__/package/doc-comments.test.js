const fs = require("node:fs");
const path = require("node:path");
const { Project, TSCONFIG, installed, onceForFile } = require("../support/project");
const { documented } = require("../support/doc-comments");

const IMPORTS = `import { assume, combine, defineFixture, describe, forAllTests, forEachTest, rootContext, type TestBuilder } from "minutest-jest";
import fc from "minutest-jest/fast-check";
`;
const CONFIG_IMPORTS = `import { TestEnvironment } from "jest-environment-node";
import { withMinutest } from "minutest-jest/config";
import { withFixtures } from "minutest-jest/environment";
`;

const publicNames = onceForFile(documented);

function exampleFiles() {
  const examples = new Set(publicNames().flatMap((each) => each.examples));
  return Object.fromEntries(
    [...examples].map((code, index) =>
      /\bwith[A-Z]/.test(code)
        ? [`${index}.ts`, CONFIG_IMPORTS + code]
        : [`${index}.test.ts`, IMPORTS + code],
    ),
  );
}

test("each public name has a comment, and each function an example", () => {
  const lacking = publicNames().filter(
    ({ text, isFunction, examples }) => !text || (isFunction && examples.length === 0),
  );
  expect(lacking.map(({ name }) => name)).toEqual([]);
  expect(publicNames().map(({ name }) => name)).toEqual(
    expect.arrayContaining([
      "describe",
      "withMinutest",
      "ContextBuilder.it",
      "TestInfo.until",
      "Steps.When",
      "PollOptions.interval",
    ]),
  );
});

test("the examples pass", () => {
  const files = exampleFiles();
  const transform = { "\\.ts$": "@swc/jest" };
  const run = new Project({ ...files, "a.note": "tea" }, { transform }).jest([]);
  expect(run.status === 0 ? "" : run.output).toBe("");
  const ranNothing = run.report.testResults.filter(
    (file) => !file.assertionResults.some(({ status }) => status === "passed"),
  );
  expect([run.report.testResults.length > 40, ranNothing]).toEqual([true, []]);
});

test.each(["typescript5", "typescript7"])(
  "on %s, the examples compile, and every public value can be exported under declaration",
  (compiler) => {
    const project = new Project({
      ...exampleFiles(),
      "exported.ts": fs.readFileSync(path.join(__dirname, "declarations", "exported.ts")),
      "tsconfig.json": {
        compilerOptions: {
          ...TSCONFIG.compilerOptions,
          module: "node16",
          declaration: true,
          emitDeclarationOnly: true,
          outDir: "out",
        },
      },
    });
    expect(project.node([installed(compiler, "bin", "tsc")])).toMatchObject({ status: 0, output: "" });
    expect(project.read("out/exported.d.ts")).toContain("ofRun: minutest.LastingFixture<string>");
  },
);
