const { expectAllToPass, runFile } = require("../support/project");

const NAMED =
  'const { defineFixture } = require("minutest-jest"), clock = defineFixture("clock", (t) => (t.defer(() => log("closed")), { now: 0 }));';

test("an object adds fields to a copy of the parent's fixture, in key order and awaited", () => {
  const run = runFile(`${NAMED}
    rootContext("c", () => ({ a: 1, list: [] }), ({ after, describe }) => {
      after((f) => log(Object.keys(f)));
      const fields = { b: async ({ a, list }, t) => (await sleep(5), list.push("b"), a + t.attempt), clock, a({ list, b }) { return [list.push("a"), b, this.a]; } };
      describe("d", fields, ({ it }) => {
        for (const n of [1, 2]) it("t", (f) => expect(f).toStrictEqual({ a: [2, undefined, 1], list: ["b", "a"], b: 2, clock: { now: 0 } }));
      });
    });
    rootContext("none above", ({ context }) => context("d", { a: () => 1 }, ({ test }) => test("t", (f) => expect(f).toEqual({ a: 1 }))));
    rootContext("undefined above", () => {}, ({ context }) => {
      context("d", { a: () => 1 }, ({ test }) => test("t", (f) => expect(f).toEqual({ a: 1 })));
      context("named", clock, ({ test }) => test("t", async (f, t) => expect(f).toBe(await clock(t))));
    });`);
  expectAllToPass(run, 5);
  expect(run.log).toEqual(["a,list", "closed", "a,list", "closed", "closed"]);
});

test("a field that fails or hangs stops the later ones, and a parent that is no plain object is named", () => {
  const { messages, log } = runFile(`
    const later = () => log("too far");
    for (const [title, parent, first, timeout] of [
      ["throws", {}, () => Promise.reject(new Error("no"))], ["hangs", {}, () => sleep(60), 10],
      ["Array", [], later], ["Map", new Map(), later], ["number", 1, later], ["null", null, later],
    ]) rootContext("c", () => parent, ({ describe }) => describe("d", { first, later }, ({ it }) => it(title, later), timeout));
    it("waits", () => sleep(100));`);
  expect(messages.throws).toMatch(/Set-up failed in the fixture of context "c › d"\s+no/);
  expect(messages.hangs).toContain("Exceeded timeout of 10 ms");
  for (const kind of ["Array", "Map", "number", "null"])
    expect(messages[kind]).toMatch(new RegExp(`only to a plain object.* ${kind}\\. Make it a field`));
  expect(log).toEqual([]);
});

test("a Given hands on its fields, and a table makes a scenario for each row", () => {
  const run = runFile(`${NAMED}
    rootContext("c", () => ({ prices: [] }), ({ after, scenario }) => {
      after((f) => log(Object.keys(f)));
      scenario.each([["tea", 2], ["jam", 3]])("buying %s", (s, item, price) => s
        .Given(item, { price: ({ prices }) => (prices.push(price), price) })
        .And("a clock", { clock, twice: ({ price }) => 2 * price })
        .When("paid", ({ twice }) => twice)
        .Given("a receipt", { receipt: (_, t) => t.attempt })
        .Then("all is there", (f, paid) => expect([f, paid]).toEqual([{ prices: [price], price, clock: { now: 0 }, twice: paid, receipt: 2 }, 2 * price])),
        { retries: 1 });
      scenario.skip.each\`\nn\n\${1}\`("row $n", (s, { n }) => s.Then("is " + n, () => false));
    });`);
  expect(run.tests.map(({ fullName, status }) => `${status} ${fullName}`)).toEqual([
    "passed c buying tea Given tea, And a clock, When paid, Given a receipt, Then all is there",
    "passed c buying jam Given jam, And a clock, When paid, Given a receipt, Then all is there",
    "pending c row 1 Then is 1",
  ]);
  expect(run.log).toEqual(Array(4).fill(["prices,price,clock,twice,receipt", "closed"]).flat());
});
