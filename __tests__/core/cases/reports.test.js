const { runFile } = require("../../support/project");
const { testTranscript } = require("../../support/transcript");

// `counting` gives 1, 2, 3 and so on, and shrinks to one less, so that each report can be worked out by hand.
const PRELUDE = `
  const fc = require("minutest-jest/fast-check");
  const no = () => { throw new Error("no"); };
  class Counting extends fc.Arbitrary {
    constructor(wrap = (n) => n) { super(); this.wrap = wrap; this.drawn = new Map(); }
    generate(random) {
      const draw = random.nextInt(0, 2 ** 31 - 1);
      if (!this.drawn.has(draw)) this.drawn.set(draw, this.drawn.size + 1);
      return this.valueFor(this.drawn.get(draw));
    }
    canShrinkWithoutContext() { return false; }
    shrink(_, n) { return fc.Stream.of(...(n > 0 ? [this.valueFor(n - 1)] : [])); }
    valueFor(n) { return new fc.Value(this.wrap(n), n); }
  }
  const counting = (wrap) => ({ n: new Counting(wrap) });
  const calls = {}, count = (t) => void (calls[t.name] = (calls[t.name] ?? 0) + 1);
  afterAll(() => Object.entries(calls).forEach(([name, n]) => log(name + ": " + n + " calls")));`;

testTranscript(
  "what a property reports",
  "properties",
  `${PRELUDE}
  rootContext("c", ({ property }) => {
    property("found late", counting(), (_, { n }) => (assume(n !== 2), n < 4));
    property("shrunk once", counting(), no);
    property("two values", { a: fc.constant(1), b: fc.constant(() => {}) }, no);
    property("fails an example", counting(), (_, { n }) => n !== -2, { examples: [{ n: -1 }, { n: -2 }] });
    property("flaky", counting(), (_, __, t) => (count(t), calls.flaky > 1));
    property("flaky, with a note", counting(), (_, __, t) => (count(t), t.eventually(() => calls[t.name] > 1, { timeout: 0 })));
    property("changes its value", counting((n) => [n]), (_, { n }) => n.pop() < 3);
    property("leaves an error behind", counting(), (_, { n }) => { if (n === 3) process.nextTick(no); }, { runs: 5 });
    property("skips", counting(), (_, { n }, t) => { count(t); if (n === 2) t.skip(); });
    property("all dropped", counting(), (_, __, t) => (count(t), assume(false)), { runs: 1 });
    property("all dropped, of many", counting(), (_, __, t) => (count(t), assume(false, "why")), { runs: 101 });
    property("all but enough dropped", counting(), (_, { n }, t) => (count(t), assume(n > 99)), { runs: 1 });
    property("dropped after many have passed", counting(), (_, { n }, t) => (count(t), assume(n <= 102)), { runs: 50, cover: ["a"] });
    property("too few, and not covered", counting(), (_, { n }) => assume(n === 1), { runs: 2, cover: ["a", "b"] });
    property("too few", counting(), (_, { n }) => assume(n === 1), { runs: 2 });
    property("gives null", counting(), () => null, { runs: 1 });
    property("returns a property", counting(), () => fc.property(fc.nat(), no), { runs: 1 });
    for (const method of ["isAsync", "shrink"]) property("returns a thing with " + method, counting(), () => new (class Property { [method]() {} })(), { runs: 1 });
    property("has too many labels", counting(), (_, { n }, t) => (count(t), t.label("n" + n)), { runs: 2000 });
    property("has an arbitrary that throws", counting(no), () => {});
    
    
  });`,
);

testTranscript(
  "a property that checks little fails",
  "few-cases",
  `${PRELUDE}
  rootContext("c", ({ property, theory }) => {
    property("too few", counting(), (_, { n }) => assume(n === 1), { runs: 2 });
    property("just enough", counting(), (_, { n }) => assume(n <= 2), { runs: 2 });
    describe("below a hook", () => {
      beforeEach(() => {});
      theory("of one case", { n: [1] }, () => {});
      theory("of two cases", { n: [1, 2] }, (_, { n }) => n === 1);
    });
  });`,
);

testTranscript(
  "what a theory reports",
  "theories",
  `${PRELUDE}
  rootContext("c", ({ theory }) => {
    theory("two values", { a: [1, 2], b: "xy" }, (_, { a, b }) => a === 1 || b === "x");
    theory("has only its values", { a: [1] }, (_, values) => log(Object.keys(values)));
    theory("goes on after a skip", { n: [1, 2] }, (_, __, t) => (count(t), t.skip()));
    theory("fails before a skip", { n: [1, 2] }, (_, { n }, t) => n === 2 && t.skip());
    theory("leaves an error behind", { n: [1, 2] }, (_, { n }) => { if (n === 2) process.nextTick(no); });
    theory("misses many labels", { n: [1] }, (_, __, t) => t.label("own"), { cover: Array.from({ length: 31 }, (_, n) => "n" + n) });
    theory("lists what it must cover first", { n: [1, 2, 3] }, (_, { n }, t) => ["x".repeat(58), "y".repeat(59), "asked"].slice(0, n).forEach(t.label), { cover: ["none", "asked"] });
  });`,
);

testTranscript(
  "what stateful tests and scenarios report",
  "steps",
  `${PRELUDE}
  rootContext("c", () => [], ({ before, context, scenario, stateful }) => {
    const one = { runs: 1, steps: 1 };
    const push = (s) => s.rule("push", { a: fc.constant(1), b: fc.constant(2) }, (list) => void list.push(0));
    stateful("breaks an invariant", (s) => push(s.invariant("short", (list) => list.length < 2).invariant("next", (list) => list.length < 2 || no())));
    stateful("fails at the start", (s) => push(s).invariant("never", no));
    stateful("has an async rule that gives false", (s) => s.rule("r", {}, async () => false), one);
    stateful("checks nothing after a rule that was passed over", (s) => s.rule("r", {}, () => assume(false)).invariant("i", (_, t) => count(t)), one);
    stateful("keeps the labels from before that", (s) => s.invariant("i", (_, t) => t.label("early")).rule("r", {}, (_, __, t) => (t.label("late"), assume(false))), { ...one, cover: ["early", "late"] });
    stateful("goes on after a soft failure", (s) => s.rule("r", {}, () => {}).invariant("soft", (_, t) => t.soft(no)).invariant("next", (_, t) => count(t)), one);
    stateful("stops at a failure that was caught", (s) => s.invariant("caught", (_, t) => {  expect(1).toMatchInlineSnapshot("2"); }).invariant("next", (_, t) => count(t)).rule("r", {}, () => {}), one);
    scenario("a false", (s) => s.Given("is no check here", () => false).When("or here", () => false).Then("passes", () => {}));
    scenario("a property", (s) => s.When("may be made", () => fc.property(fc.nat(), no)).Then("but not left unrun", (_, made) => made).And("more", no));
    scenario("a step", (s) => s.When("has its own limit", () => sleep(60), 10).Then("nothing follows", (_, __, t) => count(t)));
    scenario("waits", (s) => s.When("for that", () => sleep(70)));
    context("after a failure in a hook that did not stop it", () => {
      before(() => expect(1).toMatchInlineSnapshot("2"));
      scenario("a scenario", (s) => s.Given("one", () => {}).Then("two", () => log("the scenario went on")));
      stateful("a stateful test", (s) => s.invariant("one", () => {}).invariant("two", (_, t) => count(t)).rule("r", {}, () => {}), one);
    });
  });`,
  { showFixture: false },
);

test("a theory shows twenty failing cases, and counts the rest", () => {
  const { messages } = runFile(`
    rootContext("c", ({ theory }) => [20, 21].forEach((size) => theory(String(size), { n: Array(size).keys() }, () => false)));`);
  expect([20, 21].map((size) => messages[size].match(/Failed for n = (19|20)|…and.*/g))).toEqual([
    ["Failed for n = 19"],
    ["Failed for n = 19", "…and 1 more: 21 of 21 cases failed."],
  ]);
});

test("a failing case that keeps a record is put back as it was before each try, and no table is printed for a failure", () => {
  const run = runFile(
    `${PRELUDE}
    rootContext("c", ({ property, theory }) => {
      property("p", { f: fc.func(fc.constant(0)), ...counting((n) => [n]) }, (_, { n }) => (log(n.join()), n.push("changed"), n[0] < 2));
      theory("t", { n: [1] }, (_, __, t) => t.label("a"), { cover: ["b"] });
    });`,
    {},
    ["--ci", "--verbose", "--seed=1"],
  );
  expect([run.log.filter((line) => line.includes("changed")), run.log.length > 3]).toEqual([[], true]);
  expect(run.messages.p).toContain("n = [2]");
  expect(run.output).not.toContain("c › t\nLabels");
});
