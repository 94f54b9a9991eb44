const { runFile } = require("../../support/project");

const DEFINE = 'const { defineFixture } = require("minutest-jest");';

test("each misuse of t says where it was, and what to write", () => {
  const { messages } = runFile(`${DEFINE}
    const careless = defineFixture("careless", (t) => t.use(null));
    rootContext("c", ({ context, shared, test, transform }) => {
      test("defer", (_, t) => t.defer("later"));
      test("use", (_, t) => t.use({}));
      test("in a fixture", (_, t) => careless(t));
      test("symbol", (f) => f[Symbol.iterator]);
      test("passed on", async (f) => void (await f));
      const narrow = shared((t) => careless(t));
      test("too narrow", () => narrow());
      let kept;
      test("keeps", (_, t) => void (kept = t));
      test("too late", () => careless(kept));
      context("transformed", () => {
        transform((node) => ({ ...node, body: (f) => node.body(f, {}) }));
        test.returning("no t", (f) => f);
      });
    });`);
  expect(messages).toEqual({
    defer: expect.stringContaining(
      't.defer() in context "c" was not given a function. Write t.defer(() => …), or t.use(resource).',
    ),
    use: expect.stringContaining("with no Symbol.asyncDispose, Symbol.dispose or close()"),
    "in a fixture": expect.stringContaining('t.use() in the fixture "careless" was given a value'),
    symbol: expect.stringContaining("A callback read the fixture, but no context has made"),
    "passed on": "",
    "too narrow": expect.stringContaining(
      'Give "careless" { scope: "file" }, or ask for it from a fixture of the test scope.',
    ),
    keeps: "",
    "too late": expect.stringContaining('The fixture "careless" was asked for after its test had ended.'),
    "no t": expect.stringContaining("Call it as node.body(fixture, t)."),
  });
});

test("each named fixture has its own random numbers, and a shared value its context's path", () => {
  const { log } = runFile(`${DEFINE}
    const [a, b] = ["a", "b"].map((name) => defineFixture(name, (t) => t.random()));
    rootContext(class Named {}, ({ shared, test }) => {
      const path = shared((t) => t.path);
      test("t", async (_, t) => (log(t.attempt === 1 ? [await a(t), await b(t), t.random()] : [await b(t), await a(t), t.random()]) , expect(t.attempt).toBe(2)), { retries: 1 });
      test("path", async () => log(await path()));
    });`);
  const [[a, b, own], second] = log.map((line) => line.split(","));
  expect([new Set([a, b, own]).size, second, log[2]]).toEqual([3, [b, a, own], "Named"]);
});

test("what is asked for, deferred or checked late is neither lost nor handed to the wrong test", () => {
  const run = runFile(`${DEFINE}
    rootContext("c", ({ around, context, shared, test }) => {
      context("late next", () => {
        around((_, next) => void setTimeout(() => next().then(() => log("next ran nothing")), 5));
        test("never runs", () => log("ran"));
      });
      const swallows = shared((t) => { try { t.skip(); } catch {} return 1; });
      test("a skip that was caught", () => swallows());
      const value = shared(() => 1);
      test("timed out", () => sleep(40).then(value).then(() => log("woke")), 20);
      context("closed", () => {
        let late;
        const slow = shared((t) => ((late = t), sleep(10)));
        test("does not wait", () => void slow());
        afterAll(() => void setTimeout(() => late.defer(() => { throw new Error("deferred late"); }), 40));
      });
      let kept;
      test("keeps", (_, t) => void (kept = t));
      test("polls late", () => void kept.eventually(() => expect("late poll").toBe(1), { timeout: 5 }));
      test("skips in a poll", (_, t) => void t.eventually(() => sleep(5).then(() => assume(false))));
      test("waits", () => sleep(150));
    });`);
  expect(run.statuses).toEqual({
    "never runs": "failed",
    "a skip that was caught": "pending",
    "timed out": "failed",
    "does not wait": "passed",
    keeps: "passed",
    "polls late": "passed",
    "skips in a poll": "pending",
    waits: "passed",
  });
  expect(run.log).toEqual(["next ran nothing"]);
  expect(run.fileMessages["a.test.js"]).toMatch(
    /After shared\(\) of context "c › closed" had ended[^]*deferred late/,
  );
  expect(run.fileMessages["a.test.js"]).toMatch(/After the test "keeps" had ended[^]*"late poll"/);
});

test("a step is not charged for a fixture's own time, also through a shared value", () => {
  const { statuses } = runFile(`${DEFINE}
    const slow = defineFixture("slow", () => sleep(300), { scope: "file" });
    rootContext("c", ({ shared, test }) => {
      const outer = shared(async (t) => { await sleep(1); await slow(t); });
      test("waits", () => outer(), 200);
      const stuck = shared(async (t) => { await sleep(1); await defineFixture("quick", () => sleep(5), { scope: "file" })(t); await sleep(400); });
      test("is charged afterwards", () => stuck(), 200);
    });`);
  expect(statuses).toEqual({ waits: "passed", "is charged afterwards": "failed" });
});

test("t.use closes streams of each kind, and reports a close that throws", () => {
  const run = runFile(`
    const { PassThrough, Readable, Writable } = require("stream");
    rootContext("c", ({ test }) => {
      const streams = [];
      test("opens", (_, t) => {
        const ended = new Writable({ write: (_, __, done) => done() }).end();
        const bare = Object.assign(new Readable({ read() {} }), { [Symbol.asyncDispose]: undefined });
        const piped = new PassThrough().on("data", (chunk) => log(chunk));
        streams.push(...[Readable.from([1]), ended, bare, new PassThrough(), piped].map(t.use));
        piped.write("written");
      });
      test("closed", () => expect(streams.map(({ destroyed }) => destroyed)).toEqual(Array(5).fill(true)));
      test("throws", (_, t) => void t.use({ close() { throw null; } }));
      test("closed already", (_, t) => void t.use({ close() { throw Object.assign(new Error(), { code: "ERR_DIR_CLOSED" }); } }));
    });`);
  expect([run.statuses, run.log]).toEqual([
    { opens: "passed", closed: "passed", throws: "failed", "closed already": "passed" },
    ["written"],
  ]);
});
