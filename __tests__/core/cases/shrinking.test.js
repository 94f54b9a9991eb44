const vm = require("node:vm");
const fc = require("fast-check");
const { inlineProject, onceForFile, runFile } = require("../../support/project");

const { asCode } = globalThis.requireBuilt("core/cases/as-code");
const FC = 'const fc = require("minutest-jest/fast-check");';

describe("a failing case", () => {
  const run = onceForFile(() =>
    runFile(
      `${FC} rootContext("c", ({ property, scenario, stateful, test, theory }) => {
        const n = fc.noBias(fc.nat(1e6));
        let isWarm = false;
        property("flaky", { n }, () => (log("flaky"), isWarm || !(isWarm = true)));
        property("slips", { n }, (_, { n }) => {
          if (n < 10) throw new RangeError("too small");
          expect(n).toBeLessThan(100);
        });
        property("same kind", { n }, (_, { n }) => {
          if (n < 10) throw new Error("here");
          throw new Error("there");
        });
        property("many faults", { n }, (_, { n }) => { throw new ([Error, TypeError, RangeError, EvalError, URIError][n % 5])(); });
        property("soft", { n }, (_, __, t) => { t.soft(() => false);
          t.soft(() => false); });
        property("no error", { n }, (_, { n }) => { throw n < 10 ? "text" : 1; });
        property("overflow", { n }, (_, { n }) => { const a = (k) => b(k),
          b = (k) => a(k); if (n > 5) [a, b][n % 2](n); });
        property("example", { list: fc.array(fc.string()), "a b": fc.constant(new Date(0)) }, (_, { list }) => list.splice(0).length < 1);
        property("no literal", { f: fc.func(fc.nat()) }, () => false);
        const unrun = () => fc.property(fc.nat(), () => false);
        property("unrun", { n }, unrun);
        theory("unrun", { n: [1] }, async () => fc.asyncProperty(fc.nat(), async () => false));
        test("unrun", unrun);
        test("unrun", async () => unrun());
        stateful("unrun", (s) => s.rule("r", {}, unrun));
        scenario("s", (s) => s.Then("unrun", unrun));
        test("look-alike", () => new (class Thing { isAsync() {} shrink() {} })());
      });`,
      {},
      ["--ci", "--seed=1"],
    ),
  );
  const headingsOf = (title) => run().messages[title].match(/Failed for .*/g);

  test("that passes when tried again is said to, and is not shrunk", () => {
    expect(run().messages.flaky).toMatch(/\(found at case 1\)[^]*passes when tried again/);
    expect(run().log).toEqual(["flaky", "flaky"]);
  });

  test("is shrunk within its own kind and place, and a different failure is shown after it", () => {
    expect(run().messages.slips).toMatch(
      /n = 100\n[^]*toBeLessThan[^]*n = 0\n.*a different failure[^]*too small/,
    );
    for (const title of ["same kind", "no error"])
      expect(headingsOf(title)).toEqual(["Failed for n = 10", "Failed for n = 0"]);
    expect(headingsOf("many faults")).toHaveLength(3);
    expect(headingsOf("soft")).toEqual(["Failed for n = 0", "Failed for n = 0"]);
    expect(headingsOf("overflow")).toEqual(["Failed for n = 6"]);
  });

  test("is printed as an example, if it can be written as code", () => {
    expect(run().messages.example).toContain(
      'add to examples: { list: [""], "a b": new Date("1970-01-01T00:00:00.000Z") }\n',
    );
    expect(run().messages["no literal"]).not.toContain("examples");
  });

  test("is one whose body returns a property that nothing runs", () => {
    const unrun = run().tests.filter(({ title }) => title.endsWith("unrun"));
    expect(unrun.map(({ failureMessages }) => failureMessages.join())).toEqual(
      Array(6).fill(expect.stringContaining("which nothing runs")),
    );
    expect(run().statuses["look-alike"]).toBe("passed");
  });
});

test("the code for a value makes an equal one", () => {
  const options = {
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    withTypedArray: true,
    maxDepth: 2,
  };
  const key = fc.oneof(fc.string(), fc.constantFrom("__proto__", "constructor"));
  let written = 0;
  fc.assert(
    fc.property(fc.anything({ ...options, key }), (value) => {
      const code = asCode(value);
      if (code === undefined) return;
      written++;
      const made = vm.compileFunction(`return (${code})`)();
      expect(require("node:util").inspect(made, { depth: 9 })).toBe(
        require("node:util").inspect(value, { depth: 9 }),
      );
    }),
    { seed: 1, numRuns: 400 },
  );
  expect(written).toBeGreaterThan(350);
});

const shared = [];
test.each([
  ["a class's instance", new (class Point {})()],
  ["a subclass of Map", new (class Index extends Map {})()],
  [
    "a getter",
    {
      get a() {
        return 1;
      },
    },
  ],
  ["a symbol", Symbol("s")],
  ["a symbol as a key", { [Symbol("s")]: 1 }],
  ["a hole", Array(1)],
  ["a proxy", new Proxy({}, {})],
  ["one object twice", [shared, shared]],
  ["many parts", Array(201).fill(0)],
  ["a long text", "x".repeat(2001)],
])("%s is not written as code", (_, value) => expect(asCode(value)).toBeUndefined());

test("a failing case that release 0.1.0 kept replays to the same values", () => {
  const project = inlineProject(`${FC} rootContext("c", ({ property }) => {
    property("p", { n: fc.nat(), list: fc.array(fc.string()) }, (_, values) => (log(JSON.stringify(values)), false));
  });`);
  project.jest(["--seed=1"]);
  const [entry] = require("node:fs")
    .readdirSync(project.path(".cache"), { recursive: true })
    .filter((name) => /^minutest-jest.*\.json$/.test(name));
  project.write({ [`.cache/${entry}`]: '{"version":1,"seed":7,"run":12,"shrinks":[2,1]}' });
  expect(project.jest(["--seed=2"]).log[0]).toBe(
    '{"n":19,"list":["\'mS&}H4;?","\'2g*Xq.+","D,","rZx\'&K\\"","%C>zU"]}',
  );
});
