const { onceForFile, runFile } = require("../../support/project");

describe("what a test comes to", () => {
  const run = onceForFile(() =>
    runFile(`const fail = (text) => { throw new Error(text); };
      rootContext("c", ({ test }) => {
        test("a skip", (_, t) => t.skip());
        test("a skip that misses its count", (_, t) => { expect.assertions(1); t.skip(); });
        test("a whole body that misses its count", () => { expect.assertions(1); });
        test("a skip and an error", (_, t) => { t.defer(() => fail("in the tear-down")); t.skip(); });
        test("two failures and then a skip", (_, t) => (t.attempt < 3 ? fail("attempt " + t.attempt) : t.skip()), { retries: 2 });
        test.concurrent("a concurrent test with a wrong snapshot", async () => { await sleep(20); expect(1).toMatchInlineSnapshot("2"); });
        test.concurrent("the test that overlaps it", () => sleep(60));
      });
      it.concurrent("an old concurrent test with a wrong snapshot", async () => { await sleep(20); expect(1).toMatchInlineSnapshot("2"); });
      it.concurrent("the old test that overlaps it", () => sleep(5));
      it("an old test with a wrong snapshot", () => expect(1).toMatchInlineSnapshot("2"));`),
  );

  test.each([
    ["a skip", "pending", /^$/],
    ["a skip that misses its count", "pending", /^$/],
    ["a whole body that misses its count", "failed", /Expected one assertion/],
    ["a skip and an error", "failed", /in the tear-down/],
    ["two failures and then a skip", "failed", /attempt 1/],
    ["a concurrent test with a wrong snapshot", "failed", /toMatchInlineSnapshot/],
    ["the test that overlaps it", "passed", /^$/],
    ["an old concurrent test with a wrong snapshot", "failed", /toMatchInlineSnapshot/],
    ["the old test that overlaps it", "passed", /^$/],
    ["an old test with a wrong snapshot", "failed", /toMatchInlineSnapshot/],
  ])("%s is %s", (title, status, message) => {
    expect(run().statuses[title]).toBe(status);
    expect(run().messages[title]).toMatch(message);
  });
});

test("a clean-up that fails after its file has ended is printed", () => {
  const { output } = runFile(
    `rootContext("c", ({ test }) => test("t", (_, t) => {
      const { setTimeout } = require("node:timers");
      setTimeout(() => t.defer(() => { throw new Error("too late"); }), 300);
    }));`,
  );
  expect(output).toMatch(/minutest-jest: .*After the test "t" had ended[^]*too late/);
});

test("each test has an ID of its own, which no other order or unrelated test changes", () => {
  const { TestIds } = globalThis.requireBuilt("jest/file/test-ids");
  const idsOf = (...names) => {
    const root = { children: [] };
    const entries = names.map((name) => ({ type: "test", name, parent: root }));
    root.children.push(...entries);
    const ids = new TestIds("project", "file", root);
    root.children.reverse();
    return entries.map((entry) => ids.of(entry).join(" "));
  };
  expect(idsOf("a", "b", "a")).toEqual(["project file a 1", "project file b 1", "project file a 2"]);
  expect(idsOf("new", "a", "b", "a").slice(1)).toEqual(idsOf("a", "b", "a"));
});
