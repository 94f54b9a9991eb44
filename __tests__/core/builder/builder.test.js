const { expectAllToPass, inlineProject, runFile } = require("../../support/project");

test("verbs make, derive and replace fixtures", () => {
  const run = runFile(`
    const minutest = require("minutest-jest");
    rootContext("c", async () => 1, ({ context, derivedContext, updateFixture, after, test }) => {
      after((f, t) => log(t.name + " " + f));
      context("shares", ({ it }) => {
        updateFixture(async (f) => f + 1);
        it.returning("a", async (f) => f * 10);
      });
      derivedContext(
        "own",
        (f) => "#" + f,
        ({ test, after }) => {
          test.returning("b", (f) => f + "!");
          after((f) => log(f));
        },
      );
      minutest.describe("nested root", () =>
        test("c", (f, t) => expect(t.path).toStrictEqual(["c", "nested root", "c"])),
      );
    });`);
  expectAllToPass(run, 3);
  expect(run.log).toEqual(["a 20", "#1!", "b 1", "c 1"]);
});

test("each has Jest's titles, and passes the row after the fixture", () => {
  const run = runFile(`
    const declare = (test, context, body) => {
      test.each([[1, "a"], [2, "%s"]])("%i %p %# %%", body);
      test.each([{ a: { b: 1 } }])("$a.b $#", body);
      test.each\`
        a | b
        \${1} | \${[2]}\`("$a and $b", body);
      context.each([7])("block %j", (...args) => test("got " + args.at(-1), () => {}));
    };
    describe("c", () => declare(test, describe, (...row) => log(JSON.stringify(row))));
    rootContext("c", () => 0, (b) => declare(b.test, b.context, (f, ...row) => log(JSON.stringify(row))));`);
  expectAllToPass(run, 10);
  const names = run.tests.map((test) => test.fullName);
  expect(names.slice(5)).toEqual(names.slice(0, 5));
  expect(run.log.slice(4)).toEqual(run.log.slice(0, 4));
});

test("only focuses tests, contexts and cases", () => {
  const run = runFile(`
    rootContext.only("a", ({ test }) => test("1", () => {}));
    rootContext.skip("b", ({ test }) => test("x", () => {}));
    rootContext("c", ({ context, test, theory, scenario }) => {
      test("y", () => {});
      test.concurrent.only.each([2])("%i", async () => {});
      context.only.each([3])("d", (_, n) => test(n, () => {}));
      theory.only("4", { n: [1] }, () => {});
      scenario.only("e", (s) => s.Then("5", () => {}));
    });`);
  const passed = run.tests.filter((test) => test.status === "passed");
  expect(passed.map((test) => test.title)).toEqual(["1", "2", "3", "4", "Then 5"]);
});

test("transforms rewrite later tests, innermost first", () => {
  const run = runFile(`
    const tag = (text) => (node) => ({ ...node, name: node.name + text });
    rootContext("c", () => "f", ({ context, transform, test, theory }) => {
      test("early", () => {});
      transform(tag(" outer"));
      context("d", () => {
        transform((node) => [
          node,
          {
            ...node,
            name: "copy",
            body: (f, t) => {
              log("wrapped");
              return node.body(f, t);
            },
          },
        ]);
        theory("theory", { n: [1] }, function (f, { n }) { log(this + n); });
      });
      transform((node) => ({ ...node, mode: "skip" }));
      test("late", () => {});
    });`);
  expect(run.statuses).toEqual({
    early: "passed",
    "theory outer": "passed",
    "copy outer": "passed",
    "late outer": "pending",
  });
  expect(run.log).toEqual(["f1", "wrapped", "f1"]);
});

describe("willRun", () => {
  const tree = (last) => `
    rootContext("c", ({ context, test, willRun, scenario, theory }) => {
      willRun(
        "c",
        "  a",
        "  d (skipped)",
        "    b",
        "  own",
        "    plain",
        "  s",
        "    Given g",
        "  t (skipped)",
        "  ${last}",
      );
      test("a", () => {});
      context.skip("d", () => test("b", () => {}));
      describe("own", () => it("plain", () => {}));
      scenario("s", (s) => s.Given("g", () => {}));
      theory.skip("t", { n: [1] }, () => {});
      test.todo("z");
    });`;

  test("checks the declared tree under any order and selection, and adds no test", () => {
    const run = runFile(tree("z (todo)"), {}, ["--randomize", "-t", "plain"]);
    expect([run.status, run.tests.length]).toEqual([0, 6]);
  });

  test("fails the file with a diff while the tests still run, and says why even if none does", () => {
    const project = inlineProject(tree("gone"));
    for (const run of [project.jest(), project.jest(["-t", "nothing"])]) {
      expect(run.status).toBe(1);
      expect(run.output).toMatch(/- {3}gone\s+\+ {3}z \(todo\)/);
    }
    expect(project.jest().statuses.a).toBe("passed");
  });
});

test("t.random depends on the seed and the test's name alone", () => {
  const project = inlineProject(`
    rootContext("c", ({ test }) =>
      test.each(["a", "b"])("%s", (_, name, { random }) => log(name + random())),
    );`);
  const [a, b] = project.jest(["--seed=1"]).log;
  expect(project.jest(["--seed=1", "-t", "c b"]).log).toEqual([b]);
  expect(project.jest(["--seed=2", "-t", "c b"]).log).not.toEqual([b]);
  expect(a.slice(1)).not.toBe(b.slice(1));
});

test("a test that returns false fails, as in Jest", () => {
  expect(runFile(`rootContext("c", ({ test }) => test("t", () => 1 > 2));`).messages.t).toContain(
    "returned false",
  );
});

test("describe and context take a function that derives another fixture", () => {
  const run = runFile(`
    rootContext("c", () => ({ a: 1 }), ({ context, describe }) => {
      describe("adds", async (parent, t) => ({ ...parent, b: t.name }), ({ it }) => {
        it("sees both", (f) => expect(f).toEqual({ a: 1, b: "sees both" }));
      });
      context.skip("skipped", () => 1, ({ it }) => it("is skipped", () => false));
      describe("slow", never, ({ it }) => it("waits", () => {}), 30);
    });`);
  expect(run.statuses).toEqual({ "sees both": "passed", "is skipped": "pending", waits: "failed" });
  expect(run.messages.waits).toContain('30 ms in the fixture of context "c › slow"');
});
