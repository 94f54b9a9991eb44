const { expectAllToPass, inlineProject, runFile } = require("../../../support/project");

const inContext = (body) => `
  const { defineFixture } = require("minutest-jest");
  rootContext("c", () => ({ n: 0 }), ({ after, before, context, test, theory }) => { ${body} });`;
const QUICK = "{ timeout: 60, interval: 10 }";

test("t.until waits for a truthy value, and resolves to it", () => {
  const run = runFile(
    inContext(`
    test("finds", async (f, t) => expect(await t.until(() => [undefined, null, 0, "", false, "it"][f.n++], { interval: 0 })).toBe("it"));
    test("throws first", (f, t) => t.until(async () => f.n++ > 0 || null.x));
    test("never", (_, t) => t.until(() => [].find(Boolean), ${QUICK}));
    test("not awaited", (_, t) => void t.until(() => 0, ${QUICK}));
    test("no function", (_, t) => t.until(1));`),
  );
  expect(run.messages).toEqual({
    finds: "",
    "throws first": "",
    never: expect.stringMatching(
      /The check of t\.until\(\) gave undefined\.\n\nt\.until\(\) tried \d+ times in 60 ms\.\n\nFixture/,
    ),
    "not awaited": expect.stringContaining("gave 0."),
    "no function": expect.stringContaining("Write t.until(() => …)."),
  });
});

test("a try passes on a truthy value, or on anything but false once it has asserted", () => {
  const run = runFile(
    inContext(`
    for (const value of [null, 0, "", NaN, undefined, false, "text"]) {
      const name = String(value) || "empty";
      test(name, (_, t) => t.eventually(() => value, ${QUICK}));
      test("asserted " + name, async (_, t) => void (await t.eventually(() => (expect(1).toBe(1), value), ${QUICK})));
    }
    test("asserted only earlier", (f, t) => t.eventually(() => void (f.n++ === 0 && expect(1).toBe(2)), ${QUICK}));
    test("asserted softly", (_, t) => t.eventually(() => t.soft(() => true), ${QUICK}));
    test("asserted in an inner poll", (_, t) => t.eventually(async () => void (await t.until(() => 1)), ${QUICK}));
    test("asserted with no await", (_, t) => t.eventually(() => void expect(sleep(1)).resolves.toBeUndefined()));
    context("a transform's poll", ({ test, theory, transform }) => {
      transform((node) => ({ ...node, body: (f, t) => t.eventually(() => node.body(f, t), ${QUICK}) }));
      test("round a test", () => require("assert").ok(true));
      theory("round a theory", { n: [1] }, () => {});
    });`),
  );
  const notYet = (text) =>
    expect.stringContaining(`gave ${text}. A check with no expect() must return true.`);
  const failed = Object.entries(run.messages).filter(([, message]) => message !== "");
  expect(Object.fromEntries(failed)).toEqual({
    null: notYet("null"),
    0: notYet("0"),
    empty: notYet("''"),
    NaN: notYet("NaN"),
    undefined: notYet("undefined"),
    false: notYet("false"),
    "asserted false": expect.stringContaining("gave false.\n"),
    "asserted only earlier": notYet("undefined"),
  });
});

test("only the last try's soft failures and assertions count", () => {
  const run = runFile(
    inContext(`
    const quick = { interval: 1 };
    test("soft", (f, t) => t.eventually(() => { f.n++; t.soft(() => f.n > 1); t.soft(async () => (await sleep(2), f.n > 3)); }, quick).then(() => expect(f.n).toBe(4)));
    test("counts", async (f, t) => {
      expect.assertions(3);
      const other = sleep(3).then(() => expect(1).toBe(1));
      await t.eventually(async () => { expect(1).toBe(1); await sleep(2); expect(++f.n).toBe(4); }, quick);
      await other;
    });
    test("nested", async (f, t) => {
      expect.assertions(1);
      await t.eventually(async () => (await t.eventually(() => expect(1).toBe(1)), ++f.n > 2), quick);
    });
    theory("in a case", { n: [2, 3] }, (f, { n }, t) => (expect.assertions(1), t.eventually(() => expect(++f.n).toBe(n), quick)));
    test("stays wrong", async (f, t) => {
      await t.eventually(() => { t.soft(() => expect("one").toBe(++f.n)); t.soft(() => false); }, ${QUICK});
      log("went on");
    });
    const doubtful = defineFixture("doubtful", (t) => t.soft(() => expect("in the fixture").toBe(1)));
    test("a fixture is built once", (f, t) => t.eventually(async () => (await doubtful(t), ++f.n > 1), quick));`),
  );
  expect(run.messages).toMatchObject({ soft: "", counts: "", nested: "", "in a case": "" });
  expect(run.tests[4].failureMessages).toEqual([
    expect.stringMatching(/"one"[^]*tried \d+ times/),
    expect.stringContaining("gave false"),
  ]);
  expect(run.messages["a fixture is built once"]).toContain('"in the fixture"');
  expect(run.log).toEqual(["went on"]);
});

test("it tries once more at its deadline, and says when fake timers are on", () => {
  const run = runFile(
    inContext(`
    test("at the deadline", (f, t) => t.eventually(() => sleep(5).then(() => ++f.n === 2), { timeout: 100, interval: 60_000 }));
    test("then hangs", (f, t) => t.eventually(() => (f.n++ ? never() : expect("first").toBe(1)), ${QUICK}));
    test("many", (_, t) => Promise.all(Array.from({ length: 20 }, () => t.eventually(() => sleep(1).then(() => true)))));
    test("real", (_, t) => t.eventually(() => false, ${QUICK}));
    for (const legacyFakeTimers of [false, true]) test("fake " + legacyFakeTimers, (_, t) => {
      jest.useFakeTimers({ legacyFakeTimers });
      t.defer(() => jest.useRealTimers());
      return t.eventually(() => false, ${QUICK});
    });`),
  );
  const hint = expect.stringContaining("Jest's fake timers are on");
  expect(run.messages).toEqual({
    "at the deadline": "",
    "then hangs": expect.stringMatching(/"first"[^]*tried 2 times/),
    many: "",
    real: expect.not.stringContaining("fake"),
    "fake false": hint,
    "fake true": hint,
  });
  expect([run.statuses.real, run.output.includes("MaxListeners")]).toEqual(["failed", false]);
});

test("a poll fails if its only finished try wrote a snapshot, which the next try took back", () => {
  const project = inlineProject(
    inContext(`test("t", (f, t) =>
      t.eventually(() => (f.n++ === 0 ? expect("first").toMatchSnapshot() : new Promise(() => {})), { timeout: 300, interval: 0 }));`),
  );
  const run = project.jest(["--ci=false"]);
  expect([run.messages.t, project.read("__snapshots__/a.test.js.snap")]).toEqual([
    expect.stringContaining("The check of t.eventually() did not finish."),
    undefined,
  ]);
});

test("a snapshot is polled for, and written only from the last try", () => {
  const source = (last) =>
    inContext(`
    const states = (f) => ["queued", "running"][f.n++] ?? ${JSON.stringify(last)};
    const options = { timeout: 200, interval: 5 };
    test("file", async (f, t) => {
      await t.eventually(() => expect(states(f)).toMatchSnapshot(), options);
      expect("next").toMatchSnapshot();
      log(f.n);
    });
    theory("theory", { n: [1, 2] }, (f, _, t) => t.eventually(() => expect(states(f)).toMatchSnapshot(), options));
    test("inline", (f, t) => t.eventually(() => expect(states(f)).toMatchInlineSnapshot(), options));`);
  const project = inlineProject(source("done"), { prettierPath: null });
  const stored = () => project.read("__snapshots__/a.test.js.snap").match(/^exports.*/gm);
  const totals = ({ report: { snapshot } }) => [
    snapshot.added,
    snapshot.matched,
    snapshot.unmatched,
    snapshot.updated,
    snapshot.unchecked,
  ];
  expect(totals(project.jest(["--ci=false"]))).toEqual([5, 0, 0, 0, 0]);
  const written = stored();
  expect(written).toEqual([
    'exports[`c file 1`] = `"done"`;',
    'exports[`c file 2`] = `"next"`;',
    'exports[`c theory: n #1 1`] = `"done"`;',
    'exports[`c theory: n #2 1`] = `"done"`;',
  ]);
  expect(project.read("a.test.js")).toMatch(/toMatchInlineSnapshot\(\s*`"done"`/);
  for (const flag of ["--ci", "-u"]) {
    const run = project.jest([flag]);
    expectAllToPass(run, 3);
    expect([totals(run), stored(), run.log]).toEqual([[0, 5, 0, 0, 0], written, ["3"]]);
  }
  project.write({ "a.test.js": project.read("a.test.js").replace('?? "done"', '?? "lost"') });
  const broken = project.jest();
  expect(broken.tests.map(({ failureMessages }) => failureMessages.length)).toEqual([1, 2, 1]);
  expect(broken.messages.file).toMatch(/Snapshot: "done"\s+Received: "lost"[^]*tried \d+ times/);
  expect(totals(broken)).toEqual([0, 1, 4, 0, 0]);
});

test("a time-out hides no later check, and a timed-out attempt cannot fail the next one", () => {
  const project = inlineProject(
    inContext(`
    context("after", () => {
      after((f, t) => void t.eventually(() => expect(++f.n).toBe(t.name === "is hidden" ? 0 : 3), ${QUICK}));
      test.failing("is hidden", never, 200);
      test.failing("is sound", never, 200);
    });
    let wake;
    test("slow once", async (_, t) => {
      if (t.attempt === 1) {
        await new Promise((resolve) => (wake = resolve));
        t.soft(() => expect(1).toBe(2));
        t.eventually(() => false, { timeout: 0 });
        expect("late").toMatchSnapshot();
        return;
      }
      expect.assertions(1);
      wake();
      await sleep(10);
      expect("own").toMatchSnapshot();
    }, { retries: 1, timeout: 200 });`),
  );
  const run = project.jest(["--ci=false"]);
  expect(run.statuses).toEqual({ "is hidden": "failed", "is sound": "passed", "slow once": "passed" });
  expect(run.output).not.toContain("Test suite failed to run");
  expect(project.read("__snapshots__/a.test.js.snap").match(/^exports.*/gm)).toEqual([
    'exports[`c slow once 1`] = `"own"`;',
  ]);
});

test("fifty soft failures are shown, and the rest are counted", () => {
  const { tests } = runFile(
    inContext(`
    const failOften = (_, t) => { for (let n = 0; n < 60; n++) t.soft(() => false); };
    test("many", failOften);
    test.failing("expected", failOften);
    context("hook", () => {
      after((_, t) => t.soft(() => false));
      test.failing("not expected", failOften);
    });`),
  );
  expect(tests.map(({ status, failureMessages }) => [status, failureMessages.length])).toEqual([
    ["failed", 51],
    ["passed", 0],
    ["failed", 1],
  ]);
  expect(tests[0].failureMessages[50]).toContain(
    "…and 10 more soft checks failed. Only the first 50 are shown.",
  );
});

test("a skip in a check ends the poll at its first try", () => {
  const run = runFile(
    inContext(`test("t", (_, t) => t.eventually(() => (log("tried"), t.skip()), { interval: 0 }));`),
  );
  expect([run.statuses, run.log]).toEqual([{ t: "pending" }, ["tried"]]);
});
