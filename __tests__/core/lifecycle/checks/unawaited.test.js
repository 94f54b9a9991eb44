const { expectAllToPass, inlineProject, onceForFile, runFile } = require("../../../support/project");

const NOT_AWAITED = "This assertion was not awaited";

describe("an assertion that is not awaited", () => {
  const run = onceForFile(() =>
    runFile(`
    const { expect: imported } = require("@jest/globals");
    const later = (value) => sleep(10).then(() => value);
    rootContext("c", () => ({}), ({ after, before, context, test, theory }) => {
      test("rejects", () => { expect(later(1)).rejects.toThrow(); });
      test("imported", () => { imported(later(1)).resolves.not.toBe(1); });
      test("of a function", () => { expect(() => later(1)).rejects.toThrow(); });
      test("settled already", () => { expect(Promise.resolve(1)).resolves.toBe(2); });
      test("fails while the body waits", async () => { expect(later(1)).resolves.toBe(2); await sleep(30); });
      test("fails as the body ends", async () => { expect(Promise.resolve(1)).resolves.toBe(2); for (let n = 0; n < 9; n++) await n; });
      test.concurrent("concurrent", () => { expect(later(1)).resolves.toBe(2); });
      test.concurrent("neighbour", () => sleep(30));
      theory("case", { n: [1, 2] }, (_, { n }) => { expect(later(n)).resolves.toBe(1); });
      test("hangs", () => {
        expect(never()).resolves.toBe(1);
      }, 20);
      context("hooks", () => {
        before((_, t) => { if (t.name === "hook") expect(later(1)).resolves.toBe(2); });
        after((f) => { f.isClosed = true; });
        test("hook", () => {});
        test("before the tear-down", (f) => { expect(sleep(10).then(() => f.isClosed)).resolves.toBeUndefined(); });
      });
      test("counted", () => { expect.assertions(1); expect(later(1)).resolves.toBe(1); });
      test("caught", () => expect(later(1)).resolves.toBe(2).catch(() => {}));
      test("awaited", () => expect(later(1)).resolves.toBe(2));
      test.failing("failing", () => { expect(later(1)).resolves.toBe(2); });
      test("retried", (_, t) => { expect(later(t.attempt)).resolves.toBe(2); }, { retries: 1 });
      test("fake timers", (_, t) => {
        jest.useFakeTimers();
        t.defer(() => jest.useRealTimers());
        expect(new Promise((resolve) => setTimeout(resolve, 1e6, 1))).resolves.toBe(1);
        jest.runAllTimers();
      });
    });
    test("old", () => { expect(never()).resolves.toBe(1); });
    test("old stack", () => expect(later(1)).rejects.toThrow());`),
  );

  test.each([
    ...["rejects", "imported", "of a function", "settled already", "fails while the body waits"],
    ...["fails as the body ends", "concurrent", "case", "hook"],
  ])("fails its own test once: %s", (title) => {
    expect(run().messages[title].split(NOT_AWAITED)).toHaveLength(2);
  });

  test.each([
    "neighbour",
    "before the tear-down",
    "counted",
    "caught",
    "failing",
    "retried",
    "fake timers",
    "old",
  ])("fails no sound test: %s", (title) => expect(run().statuses[title]).toBe("passed"));

  test("fails at its line when it outlasts the limit", () => {
    expect(run().messages.hangs).toMatch(/20 ms in expect\(…\)\.resolves, .* not awaited[^]*a\.test\.js:15:/);
  });

  test("names its case, and is not confused with one that was awaited", () => {
    expect(run().messages.case).toContain("Failed for n = 2");
    expect(run().messages.awaited).toMatch(/^(?![^]*not awaited)[^]*Expected: 2/);
    expect(run().messages["old stack"]).not.toContain("minutest-jest");
  });
});

test("an inline snapshot after resolves is written in its own place", () => {
  const project = inlineProject(`
    rootContext("c", ({ test }) => test("t", () => { expect(sleep(5).then(() => 7)).resolves.toMatchInlineSnapshot(); }));`);
  expectAllToPass(project.jest(["-u", "--prettierPath="]), 1);
  expect(project.read("a.test.js")).toContain("resolves.toMatchInlineSnapshot(`7`)");
});

describe("strict", () => {
  const source = `
    let isOver = false;
    afterEach(() => { isOver = true; });
    test("waits", () => { isOver = false; expect(sleep(10).then(() => isOver)).resolves.toBe(false); });
    test("unawaited", () => { expect(sleep(10)).rejects.toThrow(); });
    test("with done", (done) => { expect(sleep(10)).rejects.toThrow(); done(); });
    test.concurrent("concurrent", async () => { expect(sleep(10)).rejects.toThrow(); });
    test("false", async () => false);
    test("null", async () => null);
    test.each([1])("row", async (n) => n === 2);
    test("throws", () => { throw new Error("own"); });`;
  const strict = { testEnvironmentOptions: { minutest: { strict: true } } };

  test("holds old tests to the rules", () => {
    const { messages } = runFile(source, strict);
    expect(messages).toEqual({
      waits: "",
      unawaited: expect.stringContaining(NOT_AWAITED),
      "with done": expect.stringContaining(NOT_AWAITED),
      concurrent: expect.stringContaining(NOT_AWAITED),
      false: expect.stringContaining("resolved to false"),
      null: "",
      row: expect.stringContaining("resolved to false"),
      throws: expect.not.stringContaining("minutest-jest"),
    });
  });

  test.each(['test.only("t", () => {})', 'describe.only("d", () => { test("t", () => {}); })'])(
    "refuses %s under --ci, which Jest alone allows",
    (only) => {
      expect(runFile(only, strict).output).toContain("A .only is not allowed under --ci");
      expectAllToPass(runFile(`rootContext("c", () => { ${only} });`), 1);
    },
  );
});
