const fs = require("node:fs");
const { inlineProject, runFile } = require("../../support/project");

const FC = 'const fc = require("minutest-jest/fast-check");';

test("skips, snapshots and arbitraries that throw, at each stage of a property", () => {
  const run = runFile(
    `${FC}
    class Brittle extends fc.Arbitrary {
      generate() { return new fc.Value(5, undefined); }
      canShrinkWithoutContext() { return false; }
      shrink() { throw new Error("cannot shrink"); }
    }
    rootContext("c", ({ property, scenario, theory }) => {
      const n = fc.nat();
      property("an example skips", { n }, (_, { n }, t) => void (n === -1 ? t.skip() : log("tried")), { examples: [{ n: -1 }], runs: 1 });
      property("only an example is checked", { n }, (_, { n }) => void assume(n === -1), { examples: [{ n: -1 }], runs: 1 });
      property("shrinking throws", { n: new Brittle() }, () => false);
      property("making throws", { n: n.map(() => { throw new Error("cannot make"); }) }, () => true);
      property("shrinks past a snapshot", { n: fc.integer({ min: 0, max: 1e6 }) }, (_, { n }) => (n < 10 && n > 0 && expect(n).toMatchSnapshot(), n < 10), { runs: 1 });
      scenario("s", (s) => s.Given("a snapshot differs", () => expect(1).toMatchInlineSnapshot("2")).Then("no more runs", () => log("went on")));
      const once = (function* () { yield* [1, 2]; })();
      for (const name of ["first reader", "second reader"]) theory(name, { n: once }, (_, { n }) => log(name + " " + n));
    });`,
    {},
    ["--ci", "--seed=3"],
  );
  expect(run.statuses).toMatchObject({
    "an example skips": "passed",
    "only an example is checked": "failed",
  });
  expect(run.messages["shrinking throws"]).toContain(
    "shrunk 0 times, until an arbitrary threw Error: cannot shrink",
  );
  expect(run.messages["making throws"]).toMatch(
    /An arbitrary threw while making a case\nReplay with --seed=3\n\ncannot make/,
  );
  expect(run.messages["shrinks past a snapshot"]).toContain("Failed for n = 10\n");
  expect(run.output).toContain("checked only 0 of 1 cases, and stopped after 101 were dropped");
  expect(run.log).toEqual([
    "tried",
    "first reader 1",
    "first reader 2",
    "second reader 1",
    "second reader 2",
  ]);
});

test("a kept case may skip or lead nowhere, and a cache that cannot be written fails no test", () => {
  const source = (arbitrary, body) =>
    `${FC} rootContext("c", ({ property }) => property("p", { n: ${arbitrary} }, (_, { n }, t) => ${body}));`;
  const project = inlineProject(source("fc.nat()", "n < 10"));
  const runWith = (...parts) =>
    project
      .write({ "a.test.js": project.read("a.test.js").replace(/const fc.*/s, () => source(...parts)) })
      .jest(["--ci=false", "--seed=1"]);
  const folder = project.path(".cache/minutest-jest");
  const kept = () => fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".json"));
  expect(runWith("fc.nat()", "n < 10").statuses.p).toBe("failed");
  expect([runWith("fc.nat()", "(n === 10 ? t.skip() : true)").statuses.p, kept().length]).toEqual([
    "passed",
    1,
  ]);
  expect([runWith("fc.constant(1)", "true").statuses.p, kept().length]).toEqual(["passed", 0]);
  fs.rmSync(folder, { recursive: true });
  fs.writeFileSync(folder, "");
  expect(runWith("fc.nat()", "n < 10").messages.p).toContain("Failed for n = 10");
});

test("fast-check's commands are shrunk, and printed as they ran", () => {
  const run = runFile(
    `${FC}
    const command = (name) => ({ check: () => true, run: (model) => { model.seen += name; expect(model.seen).not.toMatch(/ab/); }, toString: () => name });
    rootContext("c", ({ property }) => {
      property("p", { commands: fc.commands(["a", "b", "c"].map((name) => fc.constant(command(name)))) }, (_, { commands }) =>
        fc.modelRun(() => ({ model: { seen: "" }, real: {} }), commands));
    });`,
    {},
    ["--ci=false", "--seed=1"],
  );
  expect(run.messages.p).toMatch(/Failed for commands = a,b\b/);
});
