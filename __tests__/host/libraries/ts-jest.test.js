const fs = require("node:fs");
const { Project, TSCONFIG, useNewProcesses } = require("../../support/project");

useNewProcesses();

const log = (text) => `require("fs").appendFileSync("events.log", ${text} + "\\n")`;

// Jest's cache is keyed by the config, so one that notes ts-jest's work has to be the same in each run.
const FILES = {
  "tsconfig.json": { compilerOptions: { ...TSCONFIG.compilerOptions, types: [] } },
  "globals.d.ts": "declare function test(name: string, body: () => void): void;",
  "price.ts": "export const price = (): number => 1;",
  "total.ts": 'import { price } from "./price";\nexport const total: number = price();',
  "a.test.ts": 'import { total } from "./total";\ntest("t", () => void total);',
  "compiler.js": `
    const ts = require("typescript");
    module.exports = { ...ts, createLanguageService: (...args) => (${log('"service"')}, ts.createLanguageService(...args)) };`,
  "transformer.js": `
    exports.name = "asks the program";
    exports.version = 1;
    exports.factory = ({ program }) => () => (file) => (${log('program.getCompilerOptions().module + " " + program.getRootFileNames().length')}, file);`,
};

test("ts-jest builds no program while all is cached, and reports each error as it does without us", () => {
  const outcomesWith = (runtime) => {
    const project = new Project({});
    const options = {
      compiler: project.path("compiler.js"),
      astTransformers: { before: ["./transformer.js"] },
    };
    project.write({
      ...FILES,
      "jest.config.json": {
        ...runtime,
        cacheDirectory: project.path(".cache"),
        transform: { "\\.ts$": ["ts-jest", options] },
      },
    });
    const runAfter = (edits) => {
      project.write(edits);
      // ts-jest goes by the time of a file's imports.
      for (const name of Object.keys(edits)) fs.utimesSync(project.path(name), 0, edits[name].length);
      const { statuses, fileMessages, log: events } = project.jest();
      return { statuses, message: fileMessages["a.test.ts"], events };
    };
    return [
      runAfter({}),
      runAfter({}),
      runAfter({ "price.ts": 'export const price = (): number => "one";' }),
      runAfter({ "price.ts": 'export const price = (): string => "eleven";' }),
    ];
  };
  const [first, unchanged, inEdited, inImporter] = outcomesWith({});
  expect([first.statuses, unchanged.events]).toEqual([{ t: "passed" }, ["service"]]);
  expect([inEdited.message, inImporter.message]).toEqual([
    expect.stringMatching(/price\.ts.*TS2322/),
    expect.stringMatching(/total\.ts.*TS2322/),
  ]);
  expect(outcomesWith({ runtime: "minutest-jest/runtime", runner: "minutest-jest/scopes" })).toEqual([
    first,
    { ...unchanged, events: [] },
    inEdited,
    inImporter,
  ]);
}, 180_000);

test("ts-jest parses JSDoc as tsc does, and all of it for a transformer of the project's", () => {
  const commentsSeenWith = (astTransformers) => {
    const project = new Project({});
    const options = { compiler: project.path("compiler.js"), astTransformers };
    project.write({
      ...FILES,
      "price.ts": "/** In pounds. */\nexport const price = (): number => 1;",
      "transformer.js": 'module.exports = { name: "idle", version: 1, factory: () => () => (file) => file };',
      "compiler.js": `const ts = require("typescript");
        module.exports = { ...ts, createLanguageService(...args) {
          const service = ts.createLanguageService(...args);
          ${log('Boolean(service.getProgram().getSourceFile("price.ts").statements[0].jsDoc)')};
          return service;
        } };`,
      "jest.config.json": {
        runtime: "minutest-jest/runtime",
        cacheDirectory: project.path(".cache"),
        transform: { "\\.ts$": ["ts-jest", options] },
      },
    });
    return project.jest().log;
  };
  expect([undefined, { before: ["./transformer.js"] }].map(commentsSeenWith)).toEqual([["false"], ["true"]]);
});

test.each([
  ["has no such class", () => ({})],
  ["has no such method", () => ({ TsCompiler: class {} })],
  [
    "keeps its options elsewhere",
    (calls) => ({
      TsCompiler: class {
        _createLanguageService() {
          calls.push("made");
        }
      },
    }),
  ],
])("a ts-jest that %s is left as it is", (_, make) => {
  const calls = [];
  const exports = make(calls);
  require("../../../dist/host/libraries/ts-jest").deferLanguageService(exports);
  const compiler = exports.TsCompiler && new exports.TsCompiler();
  compiler?._createLanguageService?.();
  expect([Object.getOwnPropertyNames(compiler ?? {}), calls]).toEqual([
    [],
    compiler?._createLanguageService ? ["made"] : [],
  ]);
});
