const { convert } = require("../dist/migrate/convert");

const suite = (body, setUp = "a = make();") =>
  `describe("d", () => {\n  let a;\n  beforeEach(() => {\n    ${setUp}\n  });\n  ${body}\n});\n`;
const SIMPLE = suite('it("t", () => use(a));');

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

describe<{ db: Db }>("shop", ({ fixture, afterEach }) => {
  let calls = 0;

  const find = (db: Db, id: number) => db.find(id);

  fixture(async () => {
    const url: string = "memory"; // fast
    const db: Db = await connect(url);
    return { db };
  });

  afterEach(({ db }) => {
    db.close();
  });

  describe<{ db: Db; cart: Cart }>("cart", ({ deriveFixture, it }) => {
    deriveFixture(({ db }) => {
      const cart: Cart = new Cart(db);
      return { db, cart };
    });

    it.each([1, 2])("adds %i", ({ db, cart }, n) => expect(cart.add(find(db, n))).toBe(calls));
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
  it("t", ({ a }) => use(a));
});
`),
  );
});

test("a file's own beforeEach moves into its only describe", () => {
  const source = `let a;\n\nbeforeEach(() => {\n  a = make();\n});\n\ndescribe("d", () => {\n  it("t", () => <A a={a} />);\n});\n`;
  expect(convert(source, "a.test.jsx", true).output).toBe(`import { describe } from "minutest-jest";

describe("d", ({ fixture, it }) => {
  fixture(() => {
    const a = make();
    return { a };
  });

  it("t", ({ a }) => <A a={a} />);
});
`);
});

test("an unsafe describe stays whole beside a converted one, and keeps Jest's describe.each", () => {
  const unsafe = suite('describe.each([1])("e", () => { it("t", (done) => use(a, done)); });');
  const { output, leftAlone } = convert(SIMPLE + unsafe, "a.test.js");
  expect(output).toContain(unsafe);
  expect(output).toContain('rootContext("d", ({ fixture, it })');
  expect(leftAlone).toEqual([{ line: 8, reason: "a test takes done (line 13)" }]);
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
  ["assigned by the helper reset()", suite("function reset() { a = 0; }")],
  ["passed around", suite('const get = () => a; it("t", () => use(get));')],
  ["shadowed", suite('const get = () => a; it("t", () => { const a = 1; get(); });')],
  ["used in beforeAll", suite("beforeAll(() => use(a));")],
  ["while the tests are being declared", suite('it.each([a])("t", () => {});')],
  ["takes done", suite('it.each([[1]])("t", (n, finish) => finish());')],
  ["concurrent", suite('it.concurrent("t", async () => use(a));')],
  ["this or arguments", suite('it("t", function () { use(this.b); });')],
  ["behavesWell() may declare", `function behavesWell() { it("t", () => {}); }\n${suite("behavesWell();")}`],
  ["its own timeout", suite("afterEach(() => {}, 9000);")],
  ["short timeout", suite('afterEach(async () => {}); it("t", () => {}, 50);')],
  ["not awaited", suite('it("t", () => use(a));', "a = make(); a.load().then(() => {});")],
  ["returns early", suite("", "a = make(); if (a) return; use(a);")],
  ["cannot be followed", suite("const maybe = flag ? it : it.skip;")],
  ["eval", suite('it("t", () => eval("a"));')],
  ["outside any describe", `let a;\nbeforeEach(() => { a = 1; });\nit("t", () => use(a));`],
])("left alone: %s (%#)", (reason, source) => {
  expect(convert(source, "a.test.js")).toEqual({
    output: source,
    leftAlone: [{ line: expect.any(Number), reason: expect.stringContaining(reason) }],
  });
});

test("a type that the fixture needs moves out of its describe, unless it cannot", () => {
  const typed = (declarations) => SIMPLE.replace("  let a;", `${declarations}\n  let a: Row;`);
  expect(
    convert(typed("  // A row.\n  type Row = Cell[];\n  interface Cell {}"), "a.test.ts").output,
  ).toMatch(
    /^import .*\n\n\/\/ A row.\ntype Row = Cell\[\];\ninterface Cell {}\n\ndescribe<{ a: Row }>\("d", \({ fixture, it }\) => {\n {2}fixture/,
  );
  const { leftAlone } = convert(typed("  const cell = 1;\n  type Row = (typeof cell)[];"), "a.test.ts");
  expect(leftAlone[0].reason).toContain('needs "cell", which cannot be moved');
});

test("a hook whose whole body is an assignment converts, unless Jest was awaiting a promise there", () => {
  const terse = (source) => source.replace("{\n    a = make();\n  }", "(a = make())");
  expect(convert(terse(SIMPLE), "a.test.js").output).toBe(convert(SIMPLE, "a.test.js").output);
  expect(convert(terse(suite('it("t", async () => use(await a));')), "a.test.js").leftAlone).toHaveLength(1);
});
