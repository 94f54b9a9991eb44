const { expectAllToPass, inlineProject, onceForFile, runFile } = require("../../support/project");

const FC = 'const fc = require("minutest-jest/fast-check");';

describe("a stateful test", () => {
  const run = onceForFile(() =>
    runFile(
      `${FC} const { defineFixture, forEachTest } = require("minutest-jest");
      let open = 0;
      const named = defineFixture("named", (t) => (open++, t.defer(() => open--), []));
      const value = forEachTest(named);
      afterAll(() => log("open " + open));
      rootContext("c", () => ({ list: [] }), ({ stateful }) => {
        const push = (s) => s.rule("push", { n: fc.nat() }, ({ list }, { n }) => void list.push(n));
        stateful("order", (s) => s
          .invariant("i", function (f, t) { log("order " + [this === f, f.list.length, t.name]); })
          .rule("r", {}, async ({ list }, values, t) => { await sleep(1); list.push(values); expect(await named(t)).toBe(value()); }),
          { runs: 2, steps: 1 });
        stateful("shrinks", (s) => push(s)
          .rule("noise", { text: fc.string() }, () => {})
          .rule("sum", {}, ({ list }) => { assume(list.length > 1); console.log("sum of", list.join()); expect(list[0] + list[1]).toBeLessThan(1); }));
        stateful("invariant", (s) => push(s).invariant("short", ({ list }) => list.length < 2));
        stateful("at the start", (s) => push(s).invariant("never", () => false));
        stateful("returns false", (s) => s.rule("delete", {}, () => new Set().delete(1)));
        const key = fc.noBias(fc.nat());
        stateful("one key", (s) => s
          .rule("put", { key }, ({ list }, { key }) => void list.push(key))
          .rule("get", { key }, ({ list }, { key }) => !list.includes(key)));
        stateful("changes its values", (s) => s.rule("take", { items: fc.array(fc.nat()) }, (_, { items }) => items.splice(0).length < 2));
        stateful("function", (s) => s.rule("call", { f: fc.func(fc.nat()) }, (_, { f }) => f("x") < 0));
        stateful("passed over", (s) => push(s)
          .rule("pop", {}, async ({ list }, _, t) => { t.label(list.length ? "ran" : "empty"); fc.pre(list.length); list.pop(); })
          .rule("caught", {}, ({ list }) => { try { assume(list.length); } catch {} }), { cover: ["ran", "empty"], runs: 10 });
        stateful("never ran", (s) => push(s)
          .rule("dead", {}, () => assume(false))
          .invariant("unreached", () => assume(false)), { runs: 2, steps: 2 });
        stateful("rare", (s) => [..."abcdefgh"].forEach((name) => s.rule(name, {}, () => {})), { runs: 8, steps: 1 });
        stateful("skips", (s) => s.rule("r", {}, (_, __, t) => { try { t.skip(); } catch {} }).invariant("i", () => log("skips")), { runs: 1 });
        stateful.skip("skipped", push);
        stateful("soft", (s) => s.rule("r", {}, (_, __, t) => { t.soft(() => false); log("soft went on"); }));
        stateful("polls", (s) => s.rule("r", {}, ({ list }, _, t) => t.eventually(() => list.push(1) % 2 === 0, { interval: 1 })), { runs: 2, steps: 2 });
        stateful("each rule has the limit", (s) => s.rule("r", {}, () => sleep(150)).invariant("i", () => sleep(150)), { runs: 1, steps: 1, timeout: 400 });
        stateful("hangs", (s) => s.rule("r", {}, () => sleep(60), 10).invariant("i", ({ list }) => list.push(1) === 1 || log("too far")));
        stateful("retried", (s) => s.rule("r", {}, (_, __, t) => t.attempt > 1), { retries: 1 });
        stateful("fake timers", (s) => s.rule("r", {}, (_, __, t) => { jest.useFakeTimers(); t.defer(() => jest.useRealTimers()); return t.settle(); }), { runs: 2 });
        stateful("rejects", (s) => s.rule("r", {}, () => Promise.reject(new Error("no"))));
        stateful("lengths", (s) => s.rule("r", {}, ({ list }, _, t) => t.label(String(list.push(0)))), { cover: ["50", "51"], runs: 20 });
      });`,
      { testEnvironmentOptions: { minutest: { logs: "failed" } } },
      ["--ci", "--seed=1", "--verbose=false"],
    ),
  );
  const stepsOf = (title) =>
    run()
      .messages[title].match(/^ {2}\d+\. .*/gm)
      ?.map((line) => line.trim());
  const logged = (start) => run().log.filter((line) => line.startsWith(start));

  test("runs its invariants at the start and after each rule, on one fresh fixture, and closes all", () => {
    expect(logged("order")).toEqual(Array(2).fill(["order true,0,order", "order true,1,order"]).flat());
    expect(logged("open")).toEqual(["open 0"]);
    const passing = ["order", "rare", "polls", "each rule has the limit", "retried", "fake timers"];
    expect(passing.map((title) => run().statuses[title] + run().messages[title])).toEqual(
      passing.map(() => "passed"),
    );
    expect(run().messages.lengths).toContain('Too few cases had the label "51".');
  });

  test("is shrunk in steps and values, and shows only the smallest case's logs", () => {
    expect(stepsOf("shrinks").join(" ")).toMatch(
      /^1\. push\(n = (0\) 2\. push\(n = 1|1\) 2\. push\(n = 0)\) 3\. sum\(\)$/,
    );
    expect(run().messages.shrinks).toMatch(
      /Replay with --seed=1 [^]*It failed in step 3, the rule "sum"\.\s+Fixture: /,
    );
    expect(run().output.match(/sum of [\d,]+/g)).toEqual([expect.stringMatching(/(0,1|1,0)$/)]);
    expect(stepsOf("one key")).toEqual(["1. put(key = 0)", "2. get(key = 0)"]);
    expect(stepsOf("changes its values")).toEqual(["1. take(items = [0, 0])"]);
    expect(run().messages.function).toMatch(/1\. call\(f = .*\["x"\]/);
  });

  test("names the rule or invariant that failed", () => {
    expect(run().messages.invariant).toMatch(
      /The invariant "short" returned false\..*\n[^]*invariant "short", after step 2\./,
    );
    expect(run().messages["at the start"]).toMatch(
      /Failed with no steps[^]*invariant "never", before any step/,
    );
    expect(run().messages["returns false"]).toContain(
      'The rule "delete" returned false. To see why, check with expect(). If it is not meant as a check',
    );
    expect(run().messages.rejects).toMatch(/1\. r\(\)\n.*\n.*\[\["r", \{\}\]\]\n\nno\n/);
    expect([stepsOf("soft"), logged("soft")[0]]).toEqual([["1. r()"], "soft went on"]);
    expect([run().messages.hangs, logged("too far")]).toEqual([
      expect.stringMatching(/timeout of 10 ms[^]*step 1, the rule "r"/),
      [],
    ]);
  });

  test("passes over a rule whose assumption is false, and fails if one never ran", () => {
    expect(run().messages["passed over"]).toContain('Too few cases had the label "empty".');
    expect(run().messages["never ran"].match(/The \w+ "\w+" never ran.*? cases/g)).toEqual([
      'The rule "dead" never ran to its end in 20 cases',
      'The invariant "unreached" never ran to its end in 20 cases',
    ]);
    expect([run().statuses.skips, run().statuses.skipped, logged("skips")]).toEqual([
      "pending",
      "pending",
      Array(101).fill("skips"),
    ]);
  });
});

test("a stateful test replays by its seed, and its failing case is kept", () => {
  const project = inlineProject(`${FC} rootContext("c", () => [], ({ stateful, test }) => {
    test("other", () => {});
    stateful.only("s", (s) => s.rule("push", { n: fc.nat() }, (list, { n }) => (log(n), list.push(n) < 3 || n < 77 || !!process.env.FIXED)));
  });`);
  const first = project.jest(["--ci", "--seed=3"]);
  expect(first.statuses).toEqual({ other: "pending", s: "failed" });
  expect(project.jest(["--seed=3", "--randomize"]).log).toEqual(first.log);
  const again = project.jest(["--seed=4"]);
  expect([again.log.slice(0, 3), again.messages.s]).toEqual([
    ["0", "0", "77"],
    expect.stringContaining("kept from an earlier run"),
  ]);
  expect(project.jest([], { FIXED: "1" }).statuses.s).toBe("passed");
});

test("a rule and an invariant may share a name, and a case may have 10,000 steps", () => {
  const block = '(s) => s.rule("r", {}, () => {}).invariant("r", () => {})';
  expectAllToPass(
    runFile(`rootContext("c", ({ stateful }) => stateful("s", ${block}, { steps: 10000, runs: 1 }));`),
    1,
  );
});

describe("a stateful test's failing sequence", () => {
  const source = (
    options,
  ) => `${FC} rootContext("c", () => ({ page: 0 }), ({ stateful }) => stateful("s", (s) => {
    for (let page = 0; page < 12; page++)
      s = s.rule("page " + page, { n: fc.nat() }, (f) => { assume(f.page === page); log(page); return ++f.page < Number(process.env.PAGES); });
    return s;
  }, ${options}));`;
  const STEPS = Array.from({ length: 12 }, (_, page) => `["page ${page}", { n: 0 }]`).join(", ");

  test("reaches the end of a strict order, and is kept in format 2", () => {
    const project = inlineProject(source("{}"));
    expect(project.jest(["--seed=1"], { PAGES: "12" }).messages.s).toContain(`add to examples: [${STEPS}]`);
    const kept = require("node:fs")
      .readdirSync(project.path(".cache"), { recursive: true })
      .filter((name) => /minutest.*\.json$/.test(name));
    expect(kept.map((name) => JSON.parse(project.read(`.cache/${name}`)).version)).toEqual([2]);
    const again = project.jest(["--seed=2"], { PAGES: "12" });
    expect(again.messages.s).toContain("kept from an earlier run");
    expect(again.log.slice(0, 12).join()).toBe("0,1,2,3,4,5,6,7,8,9,10,11");
  });

  test("runs first as an example, also under --ci", () => {
    const run = inlineProject(source(`{ examples: [[${STEPS}]], steps: 1 }`)).jest(["--ci"], { PAGES: "12" });
    expect(run.log).toHaveLength(12);
    expect(run.messages.s).toMatch(
      /^Error: Failed for these steps \(example 1\):\n[^]*12\. page 11\(n = 0\)\n/,
    );
  });

  test("shows the values that fc.gen and the scheduler had", () => {
    const { messages } = runFile(
      `${FC} rootContext("c", ({ stateful }) => {
      stateful("gen", (s) => s.rule("draw", { g: fc.gen() }, (_, { g }) => g(fc.nat) < 10));
      stateful("race", (rules) => rules.rule("race", { s: fc.scheduler() }, async (_, { s }) => {
        const order = [];
        for (const n of [1, 2]) s.schedule(Promise.resolve(n)).then(() => order.push(n));
        await s.waitIdle();
        return order[0] === 1;
      }));
    });`,
      {},
      ["--ci", "--seed=1"],
    );
    expect(messages.gen).toContain("1. draw(g = [10])");
    expect(messages.race).toMatch(/value 2.*value 1/);
  });
});
