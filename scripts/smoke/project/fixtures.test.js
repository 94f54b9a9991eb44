/** @jest-environment-options {"minutest": {"detectOpenResources": true, "logs": "failed", "strict": true}} */
const { assume, describe } = require("minutest-jest");
const fc = require("minutest-jest/fast-check");

describe("a stack", ({ approve, describe, fixture, it, property, scenario, stateful, theory }) => {
  fixture(() => ({ stack: [] }));

  it("passes at the second attempt", (_, t) => expect(t.attempt).toBe(2), { retries: 1 });

  it.concurrent("fills in the background", async ({ stack }, t) => {
    setTimeout(() => stack.push("tea"), 20);
    expect(await t.until(() => stack[0], { timeout: 4000 })).toBe("tea");
  });

  it("keeps quiet while it passes", ({ stack }, t) => {
    console.log("HELD BACK");
    t.approve("empty.approved.txt", stack);
  });

  describe("with an item", { size: ({ stack }) => stack.push("tea") }, ({ approveSpec, it }) => {
    it("has grown", ({ size }) => expect(size).toBe(1));
    approveSpec("spec.approved.md");
  });

  theory("takes anything", { item: ["", "jam"] }, ({ stack }, { item }) => stack.push(item) === 1);

  const pushes = ({ stack }, { n }, t) => {
    if (n % 2 === 0) t.label("even");
    expect(stack.push(n)).toBe(1);
  };
  property("takes any number", { n: fc.nat() }, pushes, { cover: ["even"] });

  stateful("holds only numbers", (s) =>
    s
      .rule("push", { n: fc.nat() }, ({ stack }, { n }) => stack.push(n))
      .rule("pop", {}, ({ stack }) => {
        assume(stack.length > 0);
        expect(stack.pop()).toBeGreaterThanOrEqual(0);
      })
      .invariant("has no gaps", ({ stack }) => stack.every(Number.isInteger)),
  );

  scenario("pushing", (s) =>
    s.When("jam is pushed", ({ stack }) => stack.push("jam")).Then("it is alone", (_, size) => size === 1),
  );

  approve("shouts", "samples/*.note", (_, { text }) => text.toUpperCase());
});
