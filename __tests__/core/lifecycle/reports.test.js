const { testTranscript } = require("../../support/transcript");

const PRELUDE = `
  const { defineFixture } = require("minutest-jest"), fc = require("minutest-jest/fast-check");
  const no = () => { throw new Error("no"); }, quietly = (action) => { try { action(); } catch {} };`;

testTranscript(
  "what a misuse of t or of a missing fixture reports",
  "misuse",
  `${PRELUDE}
  rootContext("c", ({ context, property, shared, test, transform, updateFixture }) => {
    for (const use of [
      "t.label(1)", "t.approve(1, 1)", "t.approve('', 1)", "t.approve('a', Promise.resolve())", "t.use(undefined)", "t.use({ close: 1 })",
      "t.use(Promise.resolve(1))", "t.soft(1)", "t.until(function* () {})", "t.eventually()", "t.until(no, 5)", "t.until(no, { every: 5 })",
      "t.until(no, { interval: -1 })", "f()", "f.a", "'a' in f", "quietly(() => f.a), quietly(() => f.b)", "quietly(() => f.a), no()",
    ]) test(use, (f, t) => void eval(use));
    property("approves in a property", { n: fc.constant(1) }, (_, __, t) => t.approve("a", 1));
    const approved = shared((t) => t.approve("a", 1));
    test("approves outside a test", () => approved());
    for (const stranger of [null, 1]) context("hands on " + stranger + " as t", () => {
      transform((node) => ({ ...node, body: (f) => node.body(f, stranger) }));
      test.returning("t", (f) => f);
    });
    context("a missing fixture that is handed on", () => {
      updateFixture((f) => f);
      test("is still missing", () => no());
    });
    const plain = defineFixture("plain", () => 1), wide = defineFixture("wide", (t) => plain(t), { scope: "file" });
    test("asks from a wider scope", (_, t) => wide(t));
    const hen = defineFixture("hen", (t) => egg(t)), egg = defineFixture("egg", (t) => hen(t));
    test("asks in a cycle", (_, t) => hen(t));
    const itself = shared(async () => (await null, itself()));
    test("shares in a cycle", () => itself());
    const query = defineFixture("query", () => ({ then: (resolve) => resolve(1) }), { scope: "file" });
    const broken = defineFixture("broken", () => ({ then: (_, reject) => reject(new Error("no")) }), { scope: "file" });
    test("asks for a thenable that rejects", (_, t) => broken(t));
    test("asks for one that resolves", (_, t) => query(t).then(no));
  });
  it("assumes in Jest's own test", () => assume(false));
  it("assumes there with a reason", () => assume(false, "why"));`,
);

testTranscript(
  "test.failing accepts only a failure of the body",
  "failing",
  `${PRELUDE}
  rootContext("c", ({ around, before, context, test }) => {
    test.failing("throws", no);
    test.failing("fails softly", (_, t) => t.soft(no));
    test.failing("fails softly 51 times", (_, t) => Array(51).fill(no).forEach(t.soft));
    test.failing("resolves to false", async () => false);
    test.failing("returns a function", () => () => {});
    test.failing("misuses t", (_, t) => t.use(1));
    test.failing("leaves a check hanging", (_, t) => void t.soft(never), 20);
    context("below an around that is mistaken", () => { around(() => {}); test.failing("t", no); });
    context("below an around that throws early", () => { around((_, next) => (next(), no())); test.failing("t", () => sleep(1).then(no)); });
  });
  `,
  { strict: true },
);

testTranscript(
  "a skip counts wherever it is caught, but only while its step does",
  "skips",
  `${PRELUDE}
  rootContext("c", ({ after, context, shared, test, theory }) => {
    test("caught", () => quietly(() => assume(false)));
    test("in a soft check", (_, t) => quietly(() => t.soft(() => fc.pre(false))));
    test("in a poll that nobody awaits", (_, t) => void t.until(() => sleep(1).then(() => fc.pre(false))));
    test("in a poll, which stops at once", (_, t) => t.until(() => (log("tried"), fc.pre(false))));
    test("by fast-check", () => fc.pre(false));
    theory("in a named fixture drops one case", { n: [1, 2] }, (_, { n }, t) => defineFixture("odd", () => assume(n === 1))(t));
    test("not by a null", () => { throw null; });
    const caught = defineFixture("caught", () => quietly(() => assume(false)));
    test("caught in a fixture of the test's own", (_, t) => caught(t).then(() => log("got its value")));
    theory("by fast-check drops one case", { n: [1, 2] }, (_, { n }) => fc.pre(n === 2));
    context("after a time-out", () => {
      after(() => sleep(60), 5000);
      test.failing("approves too late", (_, t) => sleep(30).then(() => t.approve("a.txt", "a")), 10);
      test.failing("comes too late", () => sleep(30).then(() => quietly(() => assume(false))), 10);
    });
  });`,
);

testTranscript(
  "what is built for several tests is waited for, closed and blamed rightly",
  "scopes",
  `${PRELUDE}
  rootContext("c", ({ before, context, shared, test }) => {
    context("a shared value", () => {
      let free;
      afterAll(() => free());
      const stuck = shared(() => new Promise((resolve) => (free = resolve))), limited = shared(never, 20);
      test("without a limit", () => stuck(), 20);
      test("with one", () => limited());
    });
  });
  rootContext("d", ({ before, context, shared, test }) => {
    context("still being built when its context ends", () => {
      const slow = shared(async (t) => { await sleep(20); t.defer(() => log("closed " + t.name + ", attempt " + t.attempt)); });
      test("t", () => void slow());
    });
    test("comes after that", () => log("next test"));
    let value;
    context("ended", () => { value = shared(() => 1); test("t", () => value()); });
    test("uses it too late", () => value());
    const checked = defineFixture("checked", (t) => {
      t.defer(() => (log("closed " + t.name), void t.soft(() => sleep(5).then(no))));
      t.soft(() => sleep(20).then(() => log("checked")));
    }, { scope: "file" });
    const nested = defineFixture("nested", (t) => t.defer(() => (t.defer(() => log("deferred while closing")), log("closing"))));
    test("defers in a tear-down", (_, t) => nested(t));
    test("asks for it", (_, t) => void (value = t));
    test("defers too late", () => value.defer(no));
    test("hangs", never, 20);
    context("a field", { slow: () => ({ then() {} }) }, ({ test }) => test("that is a thenable", () => {}), 20);
    context("a hook", () => { before(never, 10); test("with a limit of its own", () => {}); });
    context("t.errors", ({ after }) => { after((_, t) => log(t.errors.map(({ message }) => message))); test("has what was thrown", no); });
    test("asks for one with checks under way", (_, t) => checked(t));
  });`,
);
