const { expectAllToPass, runFile } = require("../../support/project");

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

test("a field that fails or hangs stops the later ones, and a parent that is no object is named", () => {
  const { messages, log } = runFile(`
    const later = () => log("too far");
    for (const [title, parent, first, timeout] of [
      ["throws", {}, () => Promise.reject(new Error("no"))], ["hangs", {}, () => sleep(60), 10],
      ["function", later, later], ["number", 1, later], ["null", null, later],
    ]) rootContext("c", () => parent, ({ describe }) => describe("d", { first, later }, ({ it }) => it(title, later), timeout));
    it("waits", () => sleep(100));`);
  expect(messages.throws).toMatch(/Set-up failed in the fixture of context "c › d"\s+no/);
  expect(messages.hangs).toContain("Exceeded timeout of 10 ms");
  for (const kind of ["function", "number", "null"])
    expect(messages[kind]).toMatch(new RegExp(`only to an object.* ${kind}\\. Make it a field`));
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

test("fields copy nothing, so a test sees the same with them as without", () => {
  const run = runFile(`
    class Account {
      #sum = 0;
      owner = "me";
      get sum() { return this.#sum; }
      set sum(value) { this.#sum = value; }
      pay(n) { this.#sum += n; return this; }
    }
    const counter = () => { const f = { n: 0, add: () => void f.n++, mock: jest.fn() }; return f; };
    const withFields = (make, declare) => rootContext("c", make, ({ after, describe }) =>
      describe("d", { id: () => 1 }, ({ describe }) => describe("e", { more: ({ id }) => id + 1 }, (builder) => declare(builder, after))));

    withFields(counter, ({ it }) => {
      it("reads", (f) => { f.add(); expect(f).toEqual({ n: 1, add: f.add, mock: f.mock, id: 1, more: 2 }); });
      it("lists", (f) => { f.extra = 1; delete f.add; expect([Object.keys({ ...f }), "id" in f]).toEqual([["n", "mock", "extra", "id", "more"], true]); });
      it("keeps a mock", (f) => { f.mock(); expect(f.mock).toHaveBeenCalled(); });
      it("is inspected", (f) => expect(require("util").inspect(f)).toMatch(/n: 0[^]*more: 2/));
      it("has own fields", (f) => expect([f.hasOwnProperty("id"), f.hasOwnProperty("n")]).toEqual([true, true]));
    });
    withFields(() => new Account(), ({ it }) => {
      it("calls", (f) => { f.pay(2); f.sum += 1; expect([f.sum, f instanceof Account, f.pay === f.pay]).toEqual([3, true, true]); });
      it("is spied on", (f) => { jest.spyOn(f, "pay"); f.pay(2); expect([f.sum, f.pay.mock.calls]).toEqual([2, [[2]]]); });
      it.failing("prints", () => false);
    });
    withFields(() => new Map([[1, 2]]), ({ it }) => it("is a map", (f) => expect([f.set(3, 4).size, f.size, [...f].length, f.more]).toEqual([2, 2, 2, 2])));
    withFields(() => Object.freeze([7]), ({ it }) => it("is an array", (f) => expect([Array.isArray(f), [...f], Object.keys(f)]).toEqual([true, [7], ["0", "id", "more"]])));
    rootContext("c", counter, ({ after, describe, scenario }) => {
      after(({ n, id }) => log(n + " " + id));
      describe("d", { id: () => 1 }, ({ it }) => it("writes", (f) => { f.n++; f.id++; }));
      scenario("s", (s) => s.Given("a field", { id: () => 1 }).When("it adds", (f) => f.add()).Then("it has", ({ n }) => n === 1));
    });`);
  expectAllToPass(run, 12);
  expect(run.log).toEqual(["1 undefined", "1 1"]);
});

test("a fixture with fields is printed whole, and searched for shared state", () => {
  const { messages } = runFile(
    `const shared = [];
    class Till { open = true; }
    for (const [name, make] of [["instance", () => new Till()], ["set", () => new Set([1])]])
      rootContext("c", make, ({ describe }) => describe("d", { id: () => 1 }, ({ it }) => it(name, () => false)));
    rootContext("c", () => ({}), ({ describe }) => describe("d", { list: () => shared }, ({ it }) => {
      it("first", ({ list }) => list.push(1));
      it("second", () => {});
    }));`,
    { testEnvironmentOptions: { minutest: { detectSharedState: true } } },
  );
  expect(messages.instance).toContain('Fixture: Till {"open": true, "id": 1}');
  expect(messages.set).toContain('Fixture: {"…": Set {1}, "id": 1}');
  expect(messages.second).toContain("the fixture's list is the same object");
});
