const fs = require("node:fs");
const { HEADER, Project, expectAllToPass, inlineProject, runFile } = require("../../support/project");

const FC = 'const fc = require("minutest-jest/fast-check");';

describe("theory", () => {
  test("FizzBuzz grows from exact theories to general ones", () => {
    const file = (implementation, fizz, buzz) => `${HEADER}
      const fizzBuzz = (n) => ${implementation} n % 3 === 0 ? "Fizz" : n % 5 === 0 ? "Buzz" : String(n);
      const numbers = Array.from({ length: 30 }, (_, index) => index + 1);
      rootContext("c", ({ theory }) => {
        theory("Fizz", { n: numbers }, (_, { n }) => {
          assume(n % 3 === 0);
          expect(fizzBuzz(n)).toMatch(${fizz});
        });
        theory("Buzz", { n: numbers }, (_, { n }) => {
          assume(n % 5 === 0);
          expect(fizzBuzz(n)).toMatch(${buzz});
        });
      });`;
    const failing = (...args) =>
      new Project({ "a.test.js": file(...args) })
        .jest()
        .tests.map((test) => test.failureMessages.join().match(/(?<=for )n = \d+/g));
    const both = ["n = 15", "n = 30"];
    const branch = 'n % 15 === 0 ? "FizzBuzz" :';
    expect(failing("", "/^Fizz$/", "/^Buzz$/")).toEqual([null, both]);
    expect(failing(branch, "/^Fizz$/", "/^Buzz$/")).toEqual([both, both]);
    expect(failing(branch, "/^Fizz/", "/Buzz$/")).toEqual([null, null]);
  });

  test("each combination gets the whole lifecycle, and a generator survives a retry", () => {
    const run = runFile(`
      jest.retryTimes(1);
      rootContext("c", () => [], ({ theory, around }) => {
        around(async (f, next) => { await next(); log(f.join()); });
        theory(
          "t",
          {
            a: new Set("xy"),
            n: (function* () {
              yield 1;
              yield 2;
            })(),
          },
          (f, { a, n }, t) => {
            f.push(a + n);
            return t.attempt > 1;
          },
        );
      });`);
    expectAllToPass(run, 1);
    expect(run.log.join(" ")).toBe("x1 x2 y1 y2 x1 x2 y1 y2");
  });

  test("failures are named and bounded", () => {
    const run = runFile(`
      const cyclic = { big: Array(1e6).fill("x".repeat(1e3)) }; cyclic.self = cyclic;
      rootContext("c", (t) => t.defer(() => log(t.name)), ({ theory }) => {
        theory("many", { n: Array(25).keys() }, async () => false);
        theory("none left", { n: [1] }, () => assume(false, "too small"));
        theory("hangs", { n: [1, 2] }, (_, { n }) => n === 2 || never(), { timeout: 20 });
        theory("huge", { v: [cyclic] }, () => false);
        theory("changed", { v: [[1]] }, (_, { v }) => v.pop() === 2);
        theory("skips", { n: [1, 2] }, (_, __, t) => t.skip());
      });`);
    expect(run.messages.many.match(/Failed for/g)).toHaveLength(20);
    expect(run.messages.many).toContain("5 more: 25 of 25 cases failed");
    expect(run.messages["none left"]).toMatch(/No case satisfied the assumptions.*too small/);
    expect(run.messages.hangs).toMatch(/n = 1\s+Exceeded timeout of 20 ms/);
    expect(run.log.filter((name) => name === "hangs")).toHaveLength(2);
    expect(run.messages.huge.length).toBeLessThan(1000);
    expect(run.messages.changed).toContain("v = [1]");
    expect(run.statuses.skips).toBe("pending");
  });

  test("Jest's assertion counts and snapshot failures apply to each case", () => {
    const run = runFile(`
      rootContext("c", ({ theory }) => {
        theory("counts", { n: [1, 2, 3] }, (_, { n }) => {
          expect.assertions(1);
          assume(n < 3);
          expect(n).toBe(n);
        });
        theory("short", { n: [1, 2] }, (_, { n }) => {
          expect.assertions(1);
          if (n === 1) expect(n).toBe(n);
        });
        theory("snapshot", { n: [1, 2] }, (_, { n }) => expect(n).toMatchInlineSnapshot("1"));
        describe("d", () => {
          beforeEach(() => expect.hasAssertions());
          theory("from a hook", { n: [1, 2] }, (_, { n }) => { if (n === 1) expect(n).toBe(n); });
        });
      });`);
    expect(run.tests[0]).toMatchObject({ status: "passed", numPassingAsserts: 2 });
    expect(run.tests.slice(1).map((test) => test.failureMessages.join().match(/(?<=for )n = \d/g))).toEqual(
      Array(3).fill(["n = 2"]),
    );
  });
});

describe("property", () => {
  test("runs 100 times unless told otherwise, and replaces dropped cases", () => {
    const source = `${FC} rootContext("c", () => [], ({ property }) => {
      property("a", { n: fc.nat() }, (f, { n }) => { assume(n % 2); fc.pre(n % 3); log("a" + f.push(n)); });
      property(
        "b",
        { v: fc.record({ list: fc.array(fc.nat()) }) },
        (_, { v }) => {
          log("b");
          expect(v.list).toBeInstanceOf(Array);
        },
        { runs: 3 },
      );
    });`;
    expect(runFile(source).log).toEqual([...Array(100).fill("a1"), "b", "b", "b"]);
    expect(runFile(source, { testEnvironmentOptions: { minutest: { propertyRuns: 2 } } }).log).toHaveLength(
      5,
    );
  });

  test("shows only the smallest case, and closes every fixture on the way to it", () => {
    const run = runFile(
      `${FC} let open = 0;
      class Add {
        constructor(n) {
          this.n = n;
        }
        check() {
          return true;
        }
        run(m) {
          m.sum += this.n;
          expect(m.sum).toBeLessThan(5);
        }
        toString() {
          return "add " + this.n;
        }
      }
      rootContext("c", (t) => { open++; t.defer(() => open--); }, ({ property }) => {
        property("diff", { n: fc.nat() }, (_, { n }) => expect(n).toBeLessThan(50));
        property(
          "mutates",
          { a: fc.array(fc.nat()), b: fc.array(fc.nat()) },
          (_, { a, b }) => Math.min(a.splice(0).length, b.splice(0).length) < 2,
        );
        property("hangs", { n: fc.nat(1000) }, (_, { n }) => n < 7 || never(), { timeout: 10 });
        property("commands", { c: fc.commands([fc.constant(new Add(3))]) }, (_, { c }) =>
          fc.modelRun(() => ({ model: { sum: 0 }, real: {} }), c),
        );
        property("none left", { n: fc.nat() }, () => assume(false));
        property("bad arbitrary", { n: fc.nat().map(() => { throw new Error("boom"); }) }, () => {});
      });
      afterAll(() => log(open));`,
      {},
      ["--ci", "--seed=5"],
    );
    expect(run.tests[0].failureMessages).toEqual([
      expect.stringMatching(/n = 50\nReplay with --seed=5[^]*Received: +50\n/),
    ]);
    expect(run.output).toMatch(/> +18 \| +property\("diff"/);
    expect(run.messages.mutates).toContain("a = [0, 0], b = [0, 0]");
    expect(run.messages.hangs).toMatch(/n = 7\nReplay with --seed=5[^]*Exceeded timeout/);
    expect(run.messages.commands).toContain("c = add 3,add 3");
    expect(run.messages["none left"]).toContain("No case satisfied");
    expect(run.messages["bad arbitrary"]).toMatch(/An arbitrary threw[^]*boom/);
    expect(run.log).toEqual(["0"]);
  });

  test("--seed replays it under any order or selection", () => {
    const project = inlineProject(`${FC} rootContext("c", ({ property }) => {
      for (const name of "ab") property(name, { n: fc.integer() }, (_, { n }) => log(name + n), { runs: 5 });
    });`);
    const casesOfB = (...args) => project.jest(args).log.filter((line) => line.startsWith("b"));
    const cases = casesOfB("--seed=-3");
    expect(casesOfB("--seed=-3", "--randomize", "-t", "c b")).toEqual(cases);
    expect(casesOfB("--seed=4")).not.toEqual(cases);
  });

  test("a failing case is tried first next time, except under --ci or if its entry is damaged", () => {
    const project = inlineProject(`${FC} rootContext("c", ({ property }) => {
      property("p", { n: fc.nat() }, (_, { n }) => { log(n); return n < 12345 || !!process.env.FIXED; });
    });`);
    const entries = () =>
      fs
        .readdirSync(project.path(".cache"), { recursive: true })
        .filter((name) => /^minutest-jest.*\.json$/.test(name));
    project.jest(["--ci"]);
    expect(entries()).toEqual([]);
    project.jest(["--seed=1"]);
    const entry = `.cache/${entries()[0]}`;
    const kept = JSON.parse(project.read(entry));
    expect(kept).toMatchObject({ version: 1, seed: 1 });

    const again = project.jest(["--seed=2"]);
    expect(again.log[0]).toBe("12345");
    expect(again.messages.p).toContain("--seed=1 (kept from an earlier run");
    expect(project.jest(["--ci", "--seed=2"]).log[0]).not.toBe("12345");
    for (const damaged of ["{", { ...kept, version: 2 }, { ...kept, shrinks: [-1] }]) {
      expect(project.write({ [entry]: damaged }).jest(["--seed=2"]).messages.p).toContain("--seed=2 (found");
    }
    expectAllToPass(project.jest([], { FIXED: "1" }), 1);
    expect(entries()).toEqual([]);
  });
});

test("a scenario is named from its steps, passes When's result on, and stops at its first failure", () => {
  const run = runFile(`
    rootContext("c", () => [], ({ scenario }) => {
      scenario("launch", (s) => s
        .Given("a key", async (f, t) => { f.push(t.attempt); })
        .When("pressed", async (f) => f[0] + 1)
        .Then("it beeps", (f, result, t) => expect([result, t.attempt]).toEqual([2, 1]))
        .And("it flies", (f, result) => expect(result).toBe(3))
        .And("it lands", () => log("too far")));
      scenario("slow", (s) => s.When("stuck", () => sleep(60)).Then("done", () => log("too far")), 20);
      scenario("check", (s) => s.When("waiting", () => sleep(100)).Then("false", () => false));
    });`);
  expect(run.tests[0].fullName).toBe(
    "c launch Given a key, When pressed, Then it beeps, And it flies, And it lands",
  );
  expect(run.tests[0].failureMessages[0]).toMatch(
    /beeps \(passed\)\n.*flies \(failed\)\n.*lands \(not run\)/,
  );
  expect(run.tests[1].failureMessages[0]).toMatch(/Exceeded timeout[^]*stuck \(failed\)/);
  expect(run.tests[2].failureMessages[0]).toContain("returned false");
  expect(run.log).toEqual([]);
});

test("a retry, or a second use of a contract, gets each example as it was written", () => {
  const run = runFile(`
    const fc = require("minutest-jest/fast-check");
    const examples = [{ a: { list: [99], map: new Map([[1, 2]]), set: new Set([3]), date: new Date(4), bytes: Uint8Array.of(5) } }];
    const spoil = (_, { a }) => {
      if (a) log(JSON.stringify([a.list.pop(), [...a.map], [...a.set], +a.date, a.bytes[0]++, a.added]));
      a?.map.clear(), a?.set.add(0), a?.date.setTime(0), a && (a.added = 1);
      return !a;
    };
    rootContext("c", ({ property }) => {
      for (const name of ["first", "second"]) property(name, { a: fc.constant(null) }, spoil, { examples, retries: 1 });
    });`);
  expect(run.statuses).toEqual({ first: "failed", second: "failed" });
  expect(run.log).toEqual(Array(4).fill("[99,[[1,2]],[3],4,5,null]"));
});

test("a false assumption in a wider fixture skips a theory or property, and in a test's fixture drops the case", () => {
  const project = new Project({
    "support.js": `${HEADER} for (const scope of ["test", "file", "run"])
      exports[scope] = require("minutest-jest").defineFixture(scope, () => assume(false, "no server"), { scope });`,
    "a.test.js": `${HEADER} const n = require("minutest-jest/fast-check").nat();
      rootContext("c", ({ property, shared, theory }) => {
        const fixtures = { ...require("./support"), shared: shared(() => assume(false)) };
        for (const [scope, fixture] of Object.entries(fixtures)) {
          theory(scope, { n: [1, 2] }, (_, __, t) => fixture(t));
          property(scope, { n }, (_, __, t) => fixture(t));
        }
      });`,
  });
  expect(project.jest().tests.map(({ status }) => status)).toEqual([
    "failed",
    "failed",
    ...Array(6).fill("pending"),
  ]);
});
