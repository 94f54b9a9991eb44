const { expectAllToPass, installed } = require("../../support/project");
const { nativeProject } = require("../../support/typescript");

test("a file that is an ES module to tsc behaves as it does after tsc, in Node", () => {
  const project = nativeProject(
    {
      "package.json": { type: "module" },
      "tsconfig.json": {
        compilerOptions: {
          module: "nodenext",
          types: ["node"],
          lib: ["es2022"],
          verbatimModuleSyntax: true,
          skipLibCheck: true,
          outDir: "out",
        },
        include: ["*.ts"],
      },
      "node_modules/old/index.js":
        'exports.__esModule = true; exports.default = () => "called"; exports.named = 1;',
      "node_modules/old/index.d.ts": "export default function old(): string; export const named: number;",
      "node_modules/old/package.json": {},
      ...Object.fromEntries(
        ["a", "b", "c", "d"].map((name) => [
          `${name}.ts`,
          `export type T = 1; export default "${name}"; ((globalThis as any).order ??= []).push("${name}");`,
        ]),
      ),
      "main.ts": `
      import { type T } from "./a.js";
      import b from "./b.js";
      import unused from "./c.js";
      import type { T as U } from "./d.js";
      import old, { named } from "old";
      import { createRequire } from "node:module";
      import path from "node:path";
      const require = createRequire(import.meta.url), __dirname = import.meta.dirname, module = "own";
      const text: string | T | U = 'const fs = __importStar(require("fs"));';
      export const seen = JSON.stringify([(globalThis as any).order, b, old.default(), named, old.named, path.isAbsolute(__dirname), { module }, require("old").named, text]);`,
      "a.test.cjs": 'test("t", () => require("fs").writeFileSync("events.log", require("./main").seen));',
    },
    { testMatch: ["**/*.test.cjs"] },
  );
  const run = project.jest();
  expectAllToPass(run, 1);
  expect(project.node([installed("typescript7", "lib", "tsc.js")]).output).toBe("");
  expect(run.log[0]).toBe(project.node(["-p", 'require("./out/main.js").seen']).stdout.trim());
});

test("without esModuleInterop a string keeps its text, and baseUrl is not tried after a pattern has matched", () => {
  const project = nativeProject({
    "tsconfig.json": {
      compilerOptions: {
        module: "commonjs",
        esModuleInterop: false,
        baseUrl: ".",
        paths: { "lib/*": ["./src/lib/*"] },
      },
    },
    "lib/a.ts": "export const a = 1;",
    "a.test.ts": `import * as os from "os";
      test("t", () => expect([os === require("os"), '__importStar(require("fs"))'.length]).toEqual([true, 27]));
      test("text", () => expect('__importStar(require("fs"))').toMatch(/^__import/));`,
    "b.test.ts": 'export { a } from "lib/a";',
  });
  const run = project.jest();
  expect(run.statuses).toEqual({ t: "passed", text: "passed" });
  expect(run.fileMessages["b.test.ts"]).toContain("TS2307");
});
