const { expectAllToPass, inlineProject, onceForFile, runFile } = require("../../support/project");

const FC = 'const fc = require("minutest-jest/fast-check");';
const QUIET = ["--ci", "--seed=1", "--verbose=false"];

describe("cover", () => {
  const run = onceForFile(() =>
    runFile(
      `${FC} rootContext("c", ({ property, test, theory }) => {
        const n = fc.nat();
        let calls = 0;
        property("met", { n }, (_, __, t) => (log("met"), t.label("all"), t.label("all")), { cover: { all: 100 } });
        property("goes on", { n }, (_, __, { label }) => { log("goes on"); if (++calls === 25) label("rare"); }, { runs: 10, cover: ["rare"] });
        property("missed", { n }, (_, __, t) => (log("missed"), t.label("some\\nline")), { runs: 10, cover: ["none"] });
        property("examples", { n }, (_, { n }, t) => { if (n < 0) t.label("negative"); }, { cover: ["negative"], examples: [{ n: -1 }] });
        theory("dropped", { n: [1, 2, 3] }, (_, { n }, t) => { t.label("any"); t.label("any"); assume(n < 3); }, { cover: { any: 3 } });
        theory("enough", { n: [1, 2, 3] }, (_, __, t) => t.label("any"), { cover: { any: 3 } });
        theory("fails", { n: [1] }, () => false, { cover: ["none"] });
        theory("retried", { n: [1] }, (_, __, t) => t.label("once"), { cover: { once: 2 }, retries: 1 });
        theory("limit", { n: Array(5000).keys() }, (_, { n }, t) => (log("limit"), t.label("n" + n)));
        theory("at the limit", { n: Array(1000).keys() }, (_, { n }, t) => t.label("n" + n));
        test("outside a case", (_, t) => t.label("nothing"));
        test("no string", (_, t) => t.label(1));
      });`,
      {},
      QUIET,
    ),
  );
  const callsOf = (name) => run().log.filter((line) => line === name).length;

  test("a property goes on until it is met, for up to ten times its runs", () => {
    expect(run().statuses).toMatchObject({
      met: "passed",
      "goes on": "passed",
      examples: "passed",
      missed: "failed",
    });
    expect(["met", "goes on", "missed"].map(callsOf)).toEqual([100, 25, 100]);
  });

  test("a failure has a table of labels, counts and bars", () => {
    expect(run().messages.missed).toContain(
      [
        'Too few cases had the label "none".\n',
        "Labels in 100 checked cases, with 0 more dropped:",
        '  "none"          0  (needs 1)',
        `  "some\\nline"  100  ${"█".repeat(30)}`,
      ].join("\n"),
    );
  });

  test("a case counts once, and not if it was dropped or belongs to an earlier attempt", () => {
    expect(run().messages.dropped).toMatch(
      /2 checked cases, with 1 more dropped:\n {2}"any" {2}2 {2}█+ {2}\(needs 3\)/,
    );
    expect(run().statuses).toMatchObject({ enough: "passed", retried: "failed" });
    expect(run().messages.fails).not.toContain("Too few");
  });

  test("labels have a limit, must be strings, and do nothing outside a case", () => {
    expect([run().messages.limit, callsOf("limit")]).toEqual([
      expect.stringContaining("more than 1000 different names"),
      1001,
    ]);
    expect(run().statuses).toMatchObject({ "at the limit": "passed", "outside a case": "passed" });
    expect(run().messages["no string"]).toContain('Write t.label("empty")');
  });
});

test("only a verbose run prints the table of a test that passes", () => {
  const project = inlineProject(`rootContext("c", ({ theory }) => {
    theory("labelled", { n: Array(40).keys() }, (_, { n }, t) => { t.label("x".repeat(99) + n); if (n < 4) t.label("low"); });
    theory("bare", { n: [1] }, () => {});
  });`);
  const { output } = project.jest(["--ci", "--verbose"]);
  expect(output).toMatch(
    /c › labelled\nLabels in 40 checked.*\n {2}"low" +4 {2}███\n( {2}"x{58}… +1 {2}█\n){29} {2}…and 11 more\n/,
  );
  expect(output).not.toContain("c › bare");
  for (const flags of [QUIET, ["--ci", "--verbose", "--silent"]])
    expect(project.jest(flags).output).not.toContain("Labels in");
});

test("propertySeconds has properties and stateful tests go on, and report an error that a case left behind", () => {
  const source = `${FC} rootContext("c", ({ property, stateful }) => {
    const calls = { property: 0, stateful: 0 };
    property("p", { n: fc.nat() }, () => void calls.property++, { runs: 1 });
    stateful("s", (s) => s.rule("r", {}, () => void calls.stateful++), { runs: 1, steps: 1 });
    afterAll(() => log([calls.property > 20, calls.stateful > 20]));
  });`;
  const withSeconds = (text, propertySeconds) =>
    runFile(text, { testEnvironmentOptions: { minutest: { propertySeconds } } });
  const run = withSeconds(source, 0.3);
  expectAllToPass(run, 2);
  expect([run.log, run.tests.map(({ duration }) => duration >= 299)]).toEqual([["true,true"], [true, true]]);
  expect(withSeconds(source, 0).log).toEqual(["false,false"]);
  expect(withSeconds(source, "60").output).toContain("Make it a number of seconds");
  const stray = `${FC} rootContext("c", ({ property }) => property("p", { n: fc.nat() }, () => void process.nextTick(() => { throw new Error("stray"); })));`;
  expect(withSeconds(stray, 600).messages.p).toContain("stray");
});
