const { convert } = require("../../../dist/tools/migrate/convert");
const { Project, expectAllToPass, installed, jestFile } = require("../../support/project");

const IMPORT = 'import { fakeAsync, inject, tick, waitForAsync } from "@angular/core/testing";\n';
const suite = (...statements) => `describe("d", () => {\n  let a;\n  ${statements.join("\n  ")}\n});\n`;
const ASSIGNS = "beforeEach(() => { a = []; });";
const TICKS =
  'it("t", fakeAsync(() => { setTimeout(() => a.push(1), 9e6); tick(9e6); expect(a).toEqual([1]); }));';

test("a wrapped test is handed the fixture only if it uses it", () => {
  const idle = 'it("idle", fakeAsync(() => { tick(); }));';
  const source = suite(ASSIGNS, idle, 'it("t", fakeAsync(inject([B], (b) => use(a, b))));');
  const { output } = convert(IMPORT + source, "a.test.js");
  expect(output).toContain(idle);
  expect(output).toContain('it("t", ({ a }) => fakeAsync(inject([B], (b) => use(a, b)))());');
});

test.each([
  ["is not Angular's", IMPORT.replace("@angular/core", ".") + suite(ASSIGNS, TICKS)],
  ["uses this", IMPORT + suite(ASSIGNS, 'it("t", fakeAsync(function () { use(a, this); }));')],
  ["takes a row", IMPORT + suite(ASSIGNS, 'it.each([1])("t", fakeAsync((n) => use(a, n)));')],
])("a wrapper that %s is left alone", (_, source) => {
  expect(convert(source, "a.test.js")).toMatchObject({ output: source, leftAlone: [{ line: 2 }] });
});

test.each(["async () => { await 1; }", "waitForAsync(() => {})", "fakeAsync(async () => {})"])(
  "a hook does not merge with %s before it, and the reason stands beside a describe that converts",
  (hook) => {
    const kept = suite(`beforeEach(${hook});`, ASSIGNS, TICKS);
    expect(convert(IMPORT + kept + suite(ASSIGNS, TICKS), "a.test.js")).toMatchObject({
      output: expect.stringContaining(kept),
      roots: [{ id: 1 }],
      leftAlone: [],
      stayed: [{ line: 3, reason: expect.stringMatching(/leave the zone.*\(line 4\)$/) }],
    });
  },
);

test("the converted tests pass in the real zone.js", () => {
  const source =
    IMPORT +
    suite(
      "beforeEach(fakeAsync(() => { tick(1); }));",
      "beforeEach(fakeAsync(() => {\n    a = [];\n  }));",
      TICKS,
    ) +
    suite(
      "beforeEach(waitForAsync(() => { a = []; setTimeout(() => a.push(1), 20); }));",
      'it("t", waitForAsync(() => { expect.assertions(1); setTimeout(() => expect(a).toEqual([1])); }));',
    );
  const { output, leftAlone, stayed } = convert(source, "a.test.js");
  expect([leftAlone, stayed]).toEqual([[], []]);
  expect(output).toContain("    fakeAsync(() => {\n      a = [];\n    })();\n");
  const project = new Project(
    {
      "a.test.js": output,
      "zone.js": 'require("zone.js"); require("zone.js/testing");',
      // Angular's own functions do no more than call these.
      "testing.js": `
        const { fakeAsync, tick } = Zone[Zone.__symbol__("fakeAsyncTest")];
        module.exports = { fakeAsync, tick, waitForAsync: Zone[Zone.__symbol__("asyncTest")] };`,
    },
    {
      testEnvironment: "jsdom",
      setupFilesAfterEnv: ["./zone.js"],
      moduleNameMapper: { "^@angular/core/testing$": "<rootDir>/testing.js" },
      transform: {
        "\\.test\\.js$": [
          jestFile("babel-jest"),
          { presets: [[installed("@babel/preset-env"), { targets: { node: "current" } }]] },
        ],
      },
    },
  );
  expectAllToPass(project.jest(), 2);
});
