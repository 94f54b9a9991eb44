const { expectAllToPass } = require("../../support/project");
const { nativeProject } = require("../../support/typescript");

const FILES = {
  "tsconfig.json": {
    compilerOptions: { target: "es2022", module: "commonjs", rootDir: ".", types: ["jest"] },
  },
  "src/shapes.ts": `
    export class Box {
      open(): string {
        return "open";
      }
    }
    export async function load(): Promise<number> {
      return 1;
    }
    export default function main(): void {}
    export const twice = (n: number): number => n * 2;`,
  "src/env.d.ts": "declare const BUILD: string;",
  "src/ignored.ts":
    '/* istanbul ignore file */\nimport type { Box } from "./shapes";\nexport const no = (box: Box) => box;',
  ...Object.fromEntries([1, 2, 3].map((n) => [`src/untested${n}.ts`, `export const n = ${n};`])),
  "a.test.ts": 'import { twice } from "./src/shapes";\ntest("t", () => expect(twice(1)).toBe(2));',
  "count.js": `
    require("diagnostics_channel").subscribe("child_process", () => {
      require("fs").appendFileSync("events.log", "child\\n");
    });`,
};
const CONFIG = { collectCoverageFrom: ["src/**/*.ts"], coverageReporters: ["json-summary"] };

test("coverage counts as ts-jest's does, with one compiler, and passes over declarations and ignored files", () => {
  const totalOf = (project) => JSON.parse(project.read("coverage/coverage-summary.json")).total;
  const [ours, theirs] = [CONFIG, { ...CONFIG, transform: { "\\.ts$": "ts-jest" } }].map((config) =>
    nativeProject(FILES, config),
  );
  const run = ours.jest(["--ci", "--coverage"], { NODE_OPTIONS: "--require ./count.js" });
  expectAllToPass(run, 1);
  expect(run.output).not.toContain("Failed to collect");
  expect(run.log).toEqual(["child"]);
  expect(ours.read("coverage/coverage-summary.json")).not.toContain("ignored.ts");
  // ts-jest loses that comment.
  expectAllToPass(theirs.write({ "src/ignored.ts": "" }).jest(["--ci", "--coverage"]), 1);
  expect(totalOf(ours)).toEqual(totalOf(theirs));
});
