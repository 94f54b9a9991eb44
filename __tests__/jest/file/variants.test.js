const {
  HEADER,
  expectAllToPass,
  inlineProject,
  jestMajor,
  onceForFile,
  runFile,
} = require("../../support/project");

const FIXTURES = `
  const { defineFixture, forEachTest } = require("minutest-jest"), fc = require("minutest-jest/fast-check");
  const store = defineFixture.each("store", { memory: () => "m", sql: async () => "s" });
  const cache = defineFixture.each("cache", { on: () => 1, off: () => 0 });`;
const run = (source, args, config) => runFile(FIXTURES + source, config, args);
const results = ({ tests }) => tests.map(({ title, status }) => `${status}: ${title}`);
const ran = (result) => results(result).filter((line) => !line.startsWith("pending"));

describe("which runs there are", () => {
  const found = onceForFile(() =>
    run(`
      const service = defineFixture("service", async (t) => ({ store: await store(t) }));
      const absent = defineFixture.each("absent", { here: () => 1, away: (t) => t.skip(), broken: () => { throw new Error("no driver"); } });
      const wide = defineFixture("wide", (t) => store(t), { scope: "file" });
      rootContext("c", ({ after, context, derivedContext, override, test }) => {
        test("never asks", (_, t) => log("never " + JSON.stringify(t.variants)));
        test("late", async (_, t) => { log("late starts"); await sleep(1); log("late " + (await service(t)).store + t.variants.store); });
        test("both", async (_, t) => void [await cache(t), await store(t)]);
        test("reached", async (_, t) => void ((await store(t)) === "s" && (await cache(t))));
        test("absent", (_, t) => absent(t));
        test("wide", (_, t) => wide(t));
        context("tear-down", () => { after((_, t) => store(t)); test("in after", () => {}); });
        context("by name", () => { override(store, "sql"); derivedContext("d", { store }, ({ test }) => test("chosen", (f) => f.store === "s")); });
        context("by factory", () => { override(store, () => "x"); test("replaced", async (_, t) => (await store(t)) === "x"); });
      });
      describe("old", () => { const value = forEachTest(service); test("old", () => log("old " + value().store)); });`),
  );
  const of = (title) => results(found()).filter((line) => line.includes(`: ${title}`));

  test("a test that never asks runs once, and one that asks late runs from its start for each", () => {
    expect(of("never asks")).toEqual(["passed: never asks"]);
    expect(of("late")).toEqual(["passed: late [store = memory]", "passed: late [store = sql]"]);
    expect(of("in after")).toEqual(["passed: in after [store = memory]", "passed: in after [store = sql]"]);
    expect(found().log.slice(0, 5)).toEqual([
      "never {}",
      "late starts",
      "late mmemory",
      "late starts",
      "late ssql",
    ]);
  });

  test("only the combinations that are reached run, named in the order asked", () => {
    expect(of("both")).toEqual(
      ["on, store = memory", "on, store = sql", "off, store = memory", "off, store = sql"].map(
        (each) => `passed: both [cache = ${each}]`,
      ),
    );
    expect(of("reached")).toEqual(
      ["memory", "sql, cache = on", "sql, cache = off"].map((each) => `passed: reached [store = ${each}]`),
    );
  });

  test("a variant skips or fails by itself", () => {
    expect(of("absent")).toEqual([
      "passed: absent [absent = here]",
      "pending: absent [absent = away]",
      "failed: absent [absent = broken]",
    ]);
    expect(found().messages["absent [absent = broken]"]).toMatch(
      /Set-up failed in the variant "broken" of the fixture "absent"[^]*no driver/,
    );
  });

  test("an override leaves one run, also of a field", () => {
    expect([...of("chosen"), ...of("replaced")]).toEqual(["passed: chosen", "passed: replaced"]);
  });

  test("a wider scope cannot ask", () => {
    expect(of("wide")).toEqual(["failed: wide"]);
    expect(found().messages.wide).toMatch(/"store" lasts for one test, so the fixture "wide"/);
  });

  test("an old test is multiplied through forEachTest", () => {
    expect(of("old")).toEqual(["passed: old [store = memory]", "passed: old [store = sql]"]);
    expect(found().log.slice(5)).toEqual(["old m", "old s"]);
  });
});

test("more than 1,000 combinations are refused at once", () => {
  const result = run(`
    const many = (name) => defineFixture.each(name, Object.fromEntries(Array.from({ length: 40 }, (_, n) => ["v" + n, () => n])));
    const [a, b] = [many("a"), many("b")];
    rootContext(({ test }) => test("t", async (_, t) => void [await a(t), await b(t)]));`);
  expect(results(result)).toEqual(["failed: t [a = v0]"]);
  expect(result.output).toMatch(/more than 1,?000/);
});

test("each run has Jest's hooks, its own retries and its own verdict", () => {
  const result = run(`
    beforeAll(() => log("all")); afterAll(() => log("done"));
    describe("hooks", () => {
      beforeEach(() => log("<")); afterEach(() => log(">"));
      rootContext("c", store, ({ test }) => test("retried", (s, t) => { log(s + t.attempt); return t.attempt > 1; }, { retries: 1 }));
    });
    rootContext("c", store, ({ test }) => {
      test.failing("failing", (s) => s === "s");
      test("counts", (s) => { expect.assertions(1); if (s === "m") expect(s).toBe(s); });
      test("fake timers", async (_, t) => { jest.useFakeTimers(); t.defer(() => jest.useRealTimers()); await t.settle(); });
    });`);
  expect(result.log.join(" ")).toBe("all < m1 > < m2 > < s1 > < s2 > done");
  expect(result.tests.slice(0, 2).map((test) => test.invocations)).toEqual([2, 2]);
  expect(results(result)).toEqual([
    "passed: retried [store = memory]",
    "passed: retried [store = sql]",
    "passed: failing [store = memory]",
    "failed: failing [store = sql]",
    "passed: counts [store = memory]",
    "failed: counts [store = sql]",
    "passed: fake timers [store = memory]",
    "passed: fake timers [store = sql]",
  ]);
});

test.each([
  ["at the block's end", "1", "m1 s1 m2 s2"],
  ...(jestMajor > 29 ? [["at once", "1, { retryImmediately: true }", "m1 m2 s1 s2"]] : []),
])("jest.retryTimes retries each variant %s", (_, args, order) => {
  const result = run(`
    jest.retryTimes(${args});
    rootContext("c", store, ({ test }) => test("t", (s, t) => { log(s + t.attempt); return t.attempt > 1; }));`);
  expectAllToPass(result, 2);
  expect(result.log.join(" ")).toBe(order);
});

test("a variant that is first asked for on a retry runs or fails, and is never passed over", () => {
  const result = run(`
    jest.retryTimes(1);
    rootContext("c", ({ test }) => {
      const body = async (_, t) => t.attempt > 1 && (await store(t)) !== "";
      test("own", body, { retries: 1 });
      test("Jest's", body);
    });`);
  expect(results(result)).toEqual([
    "passed: own [store = memory]",
    "passed: own [store = sql]",
    "passed: Jest's [store = memory]",
    "failed: Jest's [store = sql]",
  ]);
});

test("concurrent tests overlap, and each gets every variant", () => {
  const result = run(`
    let arrive; const arrived = new Promise((resolve) => (arrive = resolve));
    rootContext("c", store, ({ test }) => {
      test.concurrent("a", async (s) => { await arrived; return s === "m"; });
      test.concurrent("b", async (s) => { arrive(); return s === "s"; });
      test("c", () => {});
    });`);
  expect(results(result).sort()).toEqual([
    "failed: a [store = sql]",
    "failed: b [store = memory]",
    "passed: a [store = memory]",
    "passed: b [store = sql]",
    "passed: c [store = memory]",
    "passed: c [store = sql]",
  ]);
});

test("a theory, a property and a stateful test run whole for each variant, from one seed", () => {
  const result = run(`
    rootContext("c", store, ({ property, stateful, theory }) => {
      theory("theory", { n: [1, 2] }, (s, { n }) => log(s + " t" + n));
      property("property", { n: fc.nat() }, (s, { n }) => log(s + " p" + n), { runs: 5 });
      stateful("stateful", (rules) => rules.rule("r", { n: fc.nat() }, (s, { n }) => log(s + " r" + n)), { runs: 5, steps: 3 });
    });`);
  expectAllToPass(result, 6);
  const seen = (variant) => result.log.filter((line) => line[0] === variant).map((line) => line.slice(2));
  expect(seen("m").length).toBeGreaterThan(7);
  expect(seen("s")).toEqual(seen("m"));
});

describe("stored values", () => {
  const source = (variants) => `${HEADER}
    const store = require("minutest-jest").defineFixture${variants};
    rootContext("c", store, ({ test, theory }) => {
      test("snapshot", (s) => expect(s).toMatchSnapshot());
      test("approved", (s, t) => t.approve("value.txt", s));
      theory("cases", { n: [1, 2] }, (s, { n }) => expect(s + n).toMatchSnapshot());
    });`;
  const SNAPSHOTS = "__snapshots__/a.test.js.snap";

  test("stay valid when a variant is added, and fail the variant that differs, also under -u", () => {
    const project = inlineProject("").write({ "a.test.js": source('("store", () => "x")') });
    expectAllToPass(project.jest(["--ci=false"]), 3);
    const stored = project.read(SNAPSHOTS);
    const agreeing = project
      .write({ "a.test.js": source('.each("store", { a: () => "x", b: () => "x" })') })
      .jest();
    expectAllToPass(agreeing, 6);
    expect(agreeing.report.snapshot).toMatchObject({ unchecked: 0, added: 0 });
    project.write({ "a.test.js": source('.each("store", { a: () => "x", b: () => "y" })') });
    for (const flag of ["--ci", "-u"]) {
      expect(results(project.jest([flag]))).toEqual(
        ["snapshot", "approved", "cases"].flatMap((title) => [
          `passed: ${title} [store = a]`,
          `failed: ${title} [store = b]`,
        ]),
      );
      expect(project.read(SNAPSHOTS)).toBe(stored);
      expect(project.read("value.txt")).toBe("x");
    }
  });

  test("may differ by a hint, and are kept when -t leaves a variant or a case out", () => {
    const project = inlineProject(`${FIXTURES} rootContext("c", store, ({ test, theory }) => {
      test("t", (s, t) => expect(s).toMatchSnapshot(t.variants.store));
      theory("cases", { n: [1, 2] }, (s, { n }) => expect(n).toMatchSnapshot());
    });`);
    expectAllToPass(project.jest(["--ci=false"]), 4);
    const stored = project.read(SNAPSHOTS);
    expect(stored).toMatch(/c t: memory 1[^]*c t: sql 1/);
    for (const pattern of ["store = sql", "cases: n = 1"]) {
      expect(project.jest(["-u", "-t", pattern]).status).toBe(0);
      expect(project.read(SNAPSHOTS)).toBe(stored);
    }
  });

  test("keep their keys through a retry", () => {
    const project = inlineProject(`${FIXTURES} rootContext("c", store, ({ test }) =>
      test("t", (_, t) => { expect(1).toMatchSnapshot(); return t.attempt > 1; }, { retries: 1 }));`);
    expectAllToPass(project.jest(["-u", "-t", "^c t$"]), 2);
    expect(project.read(SNAPSHOTS).match(/^exports.*/gm)).toEqual(["exports[`c t 1`] = `1`;"]);
  });

  test("an inline snapshot is written once, and fails the variant that differs", () => {
    const project = inlineProject(
      `${FIXTURES} rootContext("c", store, ({ test }) => {
      test("same", () => expect(1).toMatchInlineSnapshot());
      test("differs", (s) => expect(s).toMatchInlineSnapshot());
    });`,
      jestMajor > 29 ? {} : { prettierPath: null },
    );
    const result = project.jest(["--ci=false"]);
    expect(result.output).not.toContain("failed to run");
    expect(results(result)).toEqual([
      "passed: same [store = memory]",
      "passed: same [store = sql]",
      "passed: differs [store = memory]",
      "failed: differs [store = sql]",
    ]);
    expect(project.read("a.test.js")).toMatch(/InlineSnapshot\(`1`\)[^]*InlineSnapshot\(`"m"`\)/);
  });
});

describe("-t", () => {
  const project = onceForFile(() =>
    inlineProject(`${FIXTURES}
      rootContext("c", ({ test, theory }) => {
        test("saves (all)", async (_, t) => (await store(t)) === "m");
        test("loads", async (_, t) => log(await store(t)));
        test("rounds", () => {});
        theory("holds", { hours: [1, 4], rate: [2, 3] }, (_, { hours, rate }) => { log(hours + "×" + rate); return hours * rate !== 8; }, { cover: ["unmet"] });
      });`),
  );
  const select = (pattern) => project().jest(["--ci", "-t", pattern]);

  test.each([
    ["^c loads$", ["passed: loads [store = memory]", "passed: loads [store = sql]"], "m s"],
    ["c loads [store = sql]", ["passed: loads [store = sql]"], "s"],
    [
      "store = memory",
      ["passed: saves (all) [store = memory]", "passed: loads [store = memory]", "failed: holds"],
      "m 1×2 1×3 4×2 4×3",
    ],
    ["holds.*hours = 1", ["passed: holds"], "1×2 1×3"],
    ["holds: hours = 9", [], ""],
  ])("%s", (pattern, expected, log) => {
    const result = select(pattern);
    expect(ran(result)).toEqual(expected);
    expect(result.log.join(" ")).toBe(log);
  });

  test("a failure prints once the pattern that runs it alone", () => {
    const patterns = [
      ...project()
        .jest()
        .output.matchAll(/To run only this: -t '(.*)'/g),
    ].map(([, pattern]) => pattern);
    expect(patterns.map((pattern) => ran(select(pattern)))).toEqual([
      ["failed: saves (all) [store = sql]"],
      ["failed: holds"],
    ]);
    expect(project().read("events.log")).toBe("4×2\n");
  });
});

describe("Jest's own features", () => {
  const SOURCE = `${FIXTURES} rootContext("c", store, ({ test }) => { test("a", (s) => s === "m"); test("b", () => {}); });`;
  const TITLES = ["a [store = memory]", "a [store = sql]", "b [store = memory]", "b [store = sql]"];

  test("every reporter has each run's title and result", () => {
    const project = inlineProject(SOURCE, { reporters: ["default", "jest-junit", "./streamed.js"] }).write({
      "streamed.js": `module.exports = class { onTestCaseResult(_, { fullName, status }) { require("fs").appendFileSync("events.log", status + ": " + fullName + "\\n"); } };`,
    });
    const result = project.inNewProcess().jest(["--ci", "--verbose"]);
    const expected = TITLES.map((title, index) => `${index === 1 ? "failed" : "passed"}: c ${title}`);
    expect(result.log).toEqual(expected);
    expect(result.tests.map(({ status, fullName }) => `${status}: ${fullName}`)).toEqual(expected);
    expect(result.output.match(/(?<=[✓✕] ).*\]/g)).toEqual(TITLES);
    expect(result.output).toContain("1 failed, 3 passed, 4 total");
    expect(project.read("junit.xml").match(/(?<=<testcase .* name="c ).*?(?=")/g)).toEqual(TITLES);
  });

  test("--randomize keeps the variants of a test together and in order", () => {
    const orders = [1, 2, 3, 4].map((seed) =>
      run(SOURCE.slice(FIXTURES.length), ["--randomize", `--seed=${seed}`])
        .tests.map(({ title }) => title)
        .join(),
    );
    expect(new Set(orders)).toEqual(
      new Set([TITLES.join(), [...TITLES.slice(2), ...TITLES.slice(0, 2)].join()]),
    );
  });

  test("a failed variant counts for --bail, --onlyFailures and --shard", () => {
    const project = inlineProject(SOURCE).write({ "b.test.js": 'test("other", () => {});' });
    const titles = (...args) => project.jest(["--ci", ...args]).tests.map(({ title }) => title);
    expect([...titles("--shard=1/2"), ...titles("--shard=2/2")].sort()).toEqual([...TITLES, "other"]);
    expect(titles("--onlyFailures")).toEqual(TITLES);
    expect(project.run(["--ci", "--runInBand", "--bail"]).output).toContain("1 failed, 1 of 2 total");
  });

  test("willRun and approveSpec show the tree as declared", () => {
    const project = inlineProject(
      `${FIXTURES} rootContext("c", store, ({ approveSpec, test, willRun }) => { test("a", () => {}); willRun("c", "  a"); approveSpec("spec.md"); });`,
    );
    expect(project.jest(["--ci=false"]).status).toBe(0);
    expect(project.read("spec.md")).not.toContain("memory");
    expect(project.jest().status).toBe(0);
  });
});

test("a failure shows the named fixtures that the fixture does not", () => {
  const result = run(`
    const rows = defineFixture("rows", () => ["wrong"]), shown = defineFixture("shown", () => ({ n: 7 }));
    const service = defineFixture("service", async (t) => { const all = await rows(t); t.defer(() => all.pop()); return { count: () => all.length }; });
    rootContext("c", { service, shown }, ({ test }) => test("t", () => false));`);
  expect(result.messages.t.match(/^Fixture.*/gm)).toEqual([
    'Fixture: {"service": {"count": [Function count]}, "shown": {"n": 7}}',
    'Fixture "rows": ["wrong"]',
  ]);
});
