// Generated projects, on which our verdict must be that of their own tsc. PROJECTS=200 tries more.
const fs = require("node:fs");
const path = require("node:path");
const fc = require("fast-check");
const { Project, installed } = require("../../support/project");
const { transformWith } = require("../../support/typescript");

const MODULES = {
  5: [
    ...[{}, { module: "commonjs" }, { module: "commonjs", moduleResolution: "node" }],
    ...[
      { module: "esnext", moduleResolution: "node" },
      { module: "umd", moduleResolution: "node" },
    ],
  ],
  7: [{}, { module: "commonjs" }],
};
const MODERN = [
  ...[{ module: "node16" }, { module: "nodenext" }, { module: "preserve" }],
  { module: "esnext", moduleResolution: "bundler" },
];
const OTHERS = {
  5: [
    {},
    { target: "es5", downlevelIteration: true },
    { target: "es2020", strict: true },
    { esModuleInterop: true },
  ],
  7: [{}, { target: "esnext" }, { strict: false }],
};

/** Whether each is an error depends on the settings, except for the first two. */
const SOURCES = [
  "export const n: number = 1;",
  'export const n: number = "one";',
  "export const n = ((x) => x)(1);\nexport function same(x) { return x; }",
  'import type { T } from "./types";\nexport const n: T = 1;',
  'import type { T } from "@/types.js";\nexport const n: T = 1;',
  'import type { T } from "src/types.js";\nexport const n: T = 1;',
  'import type { T } from "only-import";\nexport const n: T = 1;',
  'import type { T } from "sealed/inner.js";\nexport const n: T = 1;',
  'import type { T } from "../lib/index.js";\nexport const n: T = 1;',
  "export const n = import.meta ? 1 : 0;",
  "export const n = [1].findLast(Boolean);",
];

const shapes = fc.constantFrom(5, 7).chain((major) =>
  fc.record({
    major: fc.constant(major),
    modules: fc.constantFrom(...MODULES[major], ...MODERN),
    others: fc.constantFrom(...OTHERS[major]),
    paths: fc.constantFrom(
      {},
      { paths: { "@/*": ["./src/*"] } },
      major === 5 ? { baseUrl: ".", paths: { "@/*": ["src/*"] } } : {},
    ),
    type: fc.constantFrom("commonjs", "module"),
    inherits: fc.boolean(),
    references: fc.boolean(),
    // Which source each module has after the edit. Before it, each has the one at its own index.
    shift: fc.integer({ min: 1, max: SOURCES.length - 1 }),
  }),
);

const sourcesFor = (shift) =>
  Object.fromEntries(SOURCES.map((_, at) => [`src/m${at}.ts`, SOURCES[(at + shift) % SOURCES.length]]));

function projectFor({ major, modules, others, paths, type, inherits, references }) {
  const compilerOptions = { ...modules, ...others, ...paths, types: [], skipLibCheck: true };
  const own = {
    compilerOptions: { ...(!inherits && compilerOptions), outDir: "out", rootDir: "." },
    include: ["src"],
  };
  const project = new Project(
    {
      "package.json": { type },
      "base.json": { compilerOptions },
      "tsconfig.json": {
        ...own,
        ...(inherits && { extends: "./base.json" }),
        ...(references && { references: [{ path: "lib" }] }),
      },
      "lib/tsconfig.json": {
        extends: "../base.json",
        compilerOptions: { composite: true, outDir: "../lib-out" },
      },
      "lib/index.ts": "export type T = number;",
      "src/types.ts": "export type T = number;",
      "node_modules/only-import/package.json": { type: "module", exports: { import: "./main.js" } },
      "node_modules/only-import/main.d.ts": "export type T = number;",
      "node_modules/sealed/package.json": { exports: "./main.js" },
      "node_modules/sealed/inner.d.ts": "export type T = number;",
      "all.test.js": SOURCES.map((_, at) => `test("m${at}", () => void require("./src/m${at}"));`).join("\n"),
      ...sourcesFor(0),
    },
    { transform: transformWith(), testRegex: "all.test.js" },
  );
  fs.symlinkSync(installed(`typescript${major}`), project.path("node_modules/typescript"), "junction");
  return project;
}

test.each(fc.sample(shapes, { seed: 18, numRuns: Number(process.env.PROJECTS ?? 8) }))("%j", (shape) => {
  const project = projectFor(shape);
  for (const shift of [0, shape.shift]) {
    if (shift > 0) project.write(sourcesFor(shift));
    const ours = project
      .jest()
      .tests.map(
        ({ failureMessages }) => /error (TS\d+)/.exec(failureMessages)?.[0] ?? failureMessages.join(),
      );
    const tsc = path.join("node_modules", "typescript", "bin", "tsc");
    const { stdout } = project.node([tsc, shape.references ? "--build" : "--noEmit"]);
    for (const built of ["out", "lib-out"]) fs.rmSync(project.path(built), { recursive: true, force: true });
    const refused = SOURCES.map((_, at) => stdout.includes(`src/m${at}.ts(`));
    expect(refused).toContain(true);
    expect(ours.map((message) => message.replace(/^error TS\d+$/, "refused"))).toEqual(
      refused.map((is) => (is ? "refused" : "")),
    );
  }
});
