const { faultIn } = require("../../../dist/tools/migrate/analysis/check-output");
const { parseSource } = require("../../../dist/tools/migrate/syntax/parse");
const { convert } = require("../../../dist/tools/migrate/convert");

const suite = (body, setUp = "a = make();") =>
  `describe("d", () => {\n  let a;\n  beforeEach(() => {\n    ${setUp}\n  });\n  ${body}\n});\n`;
const SIMPLE = suite('it("t", () => expect(a));');

test("nested variables, several hooks, helpers and tables read as a person would write them", () => {
  const source = `import { afterEach, beforeEach, describe, expect, it } from "@jest/globals";

describe("shop", () => {
  let db: Db;
  let url: string, calls = 0;

  const find = (id: number) => db.find(id);

  beforeEach(() => {
    url = "memory"; // fast
  });

  beforeEach(async (): Promise<void> => {
    db = await connect(url);
  });

  afterEach(() => {
    db.close();
    db = null!;
  });

  describe("cart", () => {
    let cart: Cart;

    beforeEach(() => {
      cart = new Cart(db);
    });

    it.each([1, 2])("adds %i", n => expect(cart.add(find(n))).toBe(calls));
    xit("is slow", async () => {}, 9000);
  });
});
`;
  expect(convert(source, "a.test.ts").output).toBe(`import { expect } from "@jest/globals";
import { describe } from "minutest-jest";

async function setUp() {
  const url = "memory"; // fast
  const db: Db = await connect(url);
  return { db };
}

describe("shop", setUp, ({ describe, afterEach }) => {
  let calls = 0;

  const find = ({ db }: { db: Db }, id: number) => db.find(id);

  afterEach(({ db }) => {
    db.close();
  });

  describe("cart", { cart: ({ db }) => new Cart(db) }, ({ it }) => {
    it.each([1, 2])("adds %i", ({ db, cart }, n) => expect(cart.add(find({ db }, n))).toBe(calls));
    it.skip("is slow", async () => {}, 9000);
  });
});
`);
});

test("a byte-order mark, a docblock, CRLF, tabs, quotes and missing semicolons all stay", () => {
  const restyle = (text) =>
    `\uFEFF/** @jest-environment jsdom */\n'use strict'\n${text}`
      .replaceAll("  ", "\t")
      .replaceAll('"', "'")
      .replaceAll(";", "")
      .replaceAll("\n", "\r\n");
  expect(convert(restyle(SIMPLE), "a.test.js").output).toBe(
    restyle(`const { describe } = require("minutest-jest");

describe("d", ({ fixture, it }) => {
  fixture(() => {
    const a = make();
    return { a };
  });
  it("t", ({ a }) => expect(a));
});
`),
  );
});

test("a file's own beforeEach moves into its only describe", () => {
  const source = `let a;\n\nbeforeEach(() => {\n  a = make();\n});\n\ndescribe("d", () => {\n  it("t", () => expect(<A a={a} />));\n});\n`;
  expect(convert(source, "a.test.jsx", true).output).toBe(`import { describe } from "minutest-jest";

describe("d", ({ fixture, it }) => {
  fixture(() => {
    const a = make();
    return { a };
  });

  it("t", ({ a }) => expect(<A a={a} />));
});
`);
});

test("an unsafe describe stays whole beside a converted one, and keeps Jest's describe.each", () => {
  const unsafe = suite('describe.each([1])("e", () => { it("t", async (done) => use(a, done)); });');
  const { output, leftAlone } = convert(SIMPLE + unsafe, "a.test.js");
  expect(output).toContain(unsafe);
  expect(output).toContain('rootContext("d", ({ fixture, it })');
  expect(leftAlone).toEqual([
    { line: 8, reason: "a test takes done in a way that cannot become a promise (line 13)" },
  ]);
});

test.each([
  ["from one test to the next", suite('it("t", () => use(a));', "a = (a ?? 0) + 1;")],
  ["from one test to the next", suite('it("t", () => use(a));', "if (!a) a = make();")],
  ["from one test to the next", suite('it("t", () => use(a));', "list.forEach(() => use(a)); a = make();")],
  ["kept from one test to the next", suite('it("t", () => {});', 'a = make(); bus.on("x", () => use(a));')],
  ["kept from one test to the next", suite('it("t", () => { holder.get = () => a; });')],
  ["an afterEach reads it", suite('afterEach(() => a.close()); it("t", () => { a = make(); });')],
  [
    "an afterEach reads it",
    suite('afterEach(() => a.close()); describe("e", () => { beforeEach(() => { a = 2; }); });'),
  ],
  ["a function from a beforeEach", suite('it("t", () => { a = 2; });', "a = 1; mock(() => a);")],
  [
    "a helper that was called earlier",
    suite('const get = () => () => a; it("t", () => { const g = get(); a = 2; g(); });'),
  ],
  ["assigned by the helper reset", suite("function reset() { a = 0; }")],
  ["passed around", suite('const get = () => a; it("t", () => use(get));')],
  ["shadowed", suite('const get = () => a; it("t", () => { const a = 1; get(); });')],
  ["a mock's factory", suite('jest.mock("m", () => ({ get: () => a }));')],
  ["used in beforeAll", suite("beforeAll(() => use(a));")],
  ["while the tests are being declared", suite('it.each([a])("t", () => {});')],
  ["returns early", suite("", "a = make(); if (a) return; use(a);")],
  ["not always assigned", suite('it("t", () => use(a));', "try { a = make(); } catch {}")],
  ["not always assigned", suite('it("t", () => use(a));', "act(async () => { a = make(); });")],
  ["not read afterwards", suite('it("t", () => { if (flag) a = 1; });')],
])("a variable stays, and the others move: %s (%#)", (reason, source) => {
  const withOther = source.replace(
    "let a;",
    'let a, b;\n  beforeEach(() => {\n    b = 1;\n  });\n  it("b", () => expect(b));',
  );
  const { output, stayed } = convert(withOther, "a.test.js");
  expect(stayed).toEqual([{ line: 2, reason: expect.stringMatching(new RegExp(`^"a" .*${reason}`)) }]);
  expect(output).toMatch(/let a;[^]*it\("b", \({ b }\)/);
  expect(convert(source, "a.test.js").output).toBe(source);
});

const HOOKS = "const tidy = () => afterEach(() => {}), tick = () => beforeEach(() => {});\n";

test.each([
  ["takes done", suite('it.each([[1]])("t", (n, finish) => finish());')],
  ["takes done", suite('it("t", (done) => { done.fail(); });')],
  ["may take done", `function wipe(done) {}\n${suite("afterEach(wipe);")}`],
  ["concurrent", suite('it.concurrent("t", async () => use(a));')],
  ["this or arguments", suite('it("t", function () { use(this.b); });')],
  [
    "behavesWell() may declare tests",
    `function behavesWell() { it("t", () => {}); }\n${suite("behavesWell();")}`,
  ],
  ["tick() declares hooks", HOOKS + suite("tick();")],
  ["tidy() declares hooks", HOOKS + suite("tidy(); afterEach(() => use(a));")],
  ["short timeout", suite('afterEach(async () => {}); it("t", () => {}, 50);')],
  ["not awaited", suite('afterEach(() => {}); it("t", () => { a.load().then(() => {}); });')],
  ["cannot be followed", suite("const maybe = flag ? it : it.skip;")],
  ["eval", suite('it("t", () => eval("a"));')],
])("a describe is left alone: %s (%#)", (reason, source) => {
  expect(convert(source, "a.test.js")).toMatchObject({
    output: source,
    leftAlone: [{ line: expect.any(Number), reason: expect.stringContaining(reason) }],
    stayed: [],
  });
});

test.each([
  ["a hook's own timeout", SIMPLE.replace("});", "}, 9000);"), /return { a };\n {2}}, 9000\);/],
  [
    "a method named catch",
    suite('it("t", () => use(a));', "router.catch(404); a = make();"),
    /fixture\(\(\) =>/,
  ],
  [
    "a promise that a hook starts",
    suite('it("t", () => use(a));', "a = make(); a.load().then(use);"),
    /await testInfo.settle\(\);/,
  ],
  [
    "done that is bound, or that a promise leads to",
    suite('afterEach(() => {}); it("t", (done) => { a.load().then(done.bind(null, null)); });'),
    /untilDone\(\(done\)/,
  ],
  [
    "a named hook",
    `function wipe() { use(); }\n${suite("afterEach(wipe);")}`,
    /afterEach\(\(\) => wipe\(\)\)/,
  ],
  ["a hook helper that comes first", HOOKS + SIMPLE.replace("let a;", "tick(); tidy(); let a;"), /fixture\(/],
  [
    "an assignment inside act",
    suite('it("t", () => use(a));', "act(() => { a = make(); });"),
    /let a;\n {4}act/,
  ],
  [
    "a pattern with other targets",
    suite('it("t", () => use(a));', "[a, holder.b] = make();"),
    /let a;\n {4}\[a, holder/,
  ],
  [
    "a pattern with a rest",
    suite('it("t", () => use(a));', "({ ...a } = make());"),
    /const { \.\.\.a } = make/,
  ],
  [
    "a top-level describe.each",
    SIMPLE.replace('describe("d", ()', 'describe.each([1])("d", (n)'),
    /\({ fixture, it }, n\)/,
  ],
  [
    "a helper that is handed the fixture",
    suite('const get = () => a;\n  it("t", () => use(get()));'),
    /get = \({ a }\) => a;[^]*\(given\) => { await use\(get\(given\)\)/,
  ],
  [
    "shared examples under a block that assigns anew",
    suite(
      'const check = () => it("t", () => use(a));\n  describe("e", () => { beforeEach(() => { a = other(); use(a); }); check(); });',
    ),
    /const a = other\(\); use\(a\);\s+return { a };/,
  ],
])("it converts %s", (_, source, expected) => {
  expect(convert(source, "a.test.js")).toMatchObject({
    output: expect.stringMatching(expected),
    leftAlone: [],
    stayed: [],
  });
});

test("a file's own beforeEach gets a root with no name, and its afterEach stays Jest's where it can", () => {
  const source = `import { z } from "zod";
import { make } from "./make";

let a: string[];

beforeEach(() => {
  a = [];
});

afterEach(() => z.reset());

test("top", () => expect(a, \`
kept\`));

describe("d", () => {
  it("t", () => expect(make(a)));
});
`;
  expect(convert(source, "a.test.ts").output).toBe(`import { rootContext } from "minutest-jest";
import { z } from "zod";
import { make } from "./make";

afterEach(() => z.reset());

rootContext<{ a: string[] }>(({ fixture, test, it }) => {
  fixture(() => ({ a: [] }));

  test("top", ({ a }) => expect(a, \`
kept\`));

  describe("d", () => {
    it("t", ({ a }) => expect(make(a)));
  });
});
`);
});

test.each([
  ['"a" would no longer be declared', 'describe("d", ({ it }) => { it("t", () => use(a)); });'],
  ['"a" would no longer be declared', 'describe<{ b: typeof a.b }>("d", () => {});'],
  ['"fixture" would no longer be declared', 'describe("d", () => { fixture(() => 1); });'],
  ['"a" would never be read', 'describe("d", ({ fixture }) => { fixture(() => { const a = make(); }); });'],
  ["would not parse", "describe("],
])("the check of the output finds that %s (%#)", (fault, output) => {
  expect(faultIn(parseSource(SIMPLE, "a.ts"), output, "a.ts", new Set(["a"]))).toContain(fault);
});

test("a hook whose whole body is an assignment converts, and awaits a value that may be a promise", () => {
  const terse = (value) => convert(SIMPLE.replace("{\n    a = make();\n  }", `(a = ${value})`), "a.test.js");
  expect(terse("[]").output).toBe(convert(SIMPLE.replace("make()", "[]"), "a.test.js").output);
  expect(terse("make()").output).toMatch(/const a = make\(\);\s+await a;/);
});

test.each([
  ["it has a .only", 'it.only("t", () => expect(a));'],
  ["it has a .only", 'fdescribe("e", () => { it("t", () => expect(a)); });'],
  ["an assertion is not awaited", 'it("t", () => { expect(a).rejects.toThrow(); });'],
  ["a test returns a value", 'it("t", () => a === 1);'],
])("a describe is left alone and named where %s (%#)", (reason, test) => {
  const { output, leftAlone } = convert(suite(test), "a.test.js");
  expect(output).toBe(suite(test));
  expect(leftAlone).toEqual([{ line: 1, reason: expect.stringContaining(reason) }]);
});

const FILE_HOOK = `let a;
beforeEach(() => {
  a = make();
});
it("t", () => use(a));
`;

test.each([
  'customElements.define("a-b", class {});',
  "localStorage.clear();",
  "HTMLElement.prototype.focus();",
])("a browser's global declares no test: %s", (call) => {
  expect(convert(`${call}\n${FILE_HOOK}`, "a.test.js")).toMatchObject({
    output: expect.stringContaining("rootContext("),
    stayed: [],
  });
});

test.each([
  ["may declare tests, which would be left outside (line 1)", `behavesWell();\n${FILE_HOOK}`],
  ["must stay at the top level (line 6)", `${FILE_HOOK}jest.mock("x");\nit("u", () => {});`],
  ["is used outside them (line 6)", `${FILE_HOOK}const b = 1;\nit("u", () => {});\nafterAll(() => b);`],
  ["has fixture tests already (line 6)", `${FILE_HOOK}require("minutest-jest");`],
])("where a file cannot have a root, the reason names the line at fault: %s", (cause, source) => {
  const [{ reason }] = convert(source, "a.test.js").stayed;
  expect(reason.slice(-cause.length)).toBe(cause);
});
