const { HEADER, Project, expectAllToPass, runFile, onceForFile } = require("../../../support/project");

const NAMED = `
  const { combine, defineFixture } = require("minutest-jest");
  const logged = (name, build, options) =>
    defineFixture(name, async (t) => {
      const value = await build(t);
      log("open " + name);
      t.defer(() => log("close " + name));
      return value;
    }, options);`;

test("a fixture is built once for its scope, when first asked for, and dependants close first", () => {
  const run = runFile(`${NAMED}
    const unused = logged("unused", () => 0, { scope: "file" });
    const pool = logged("pool", () => "pool", { scope: "file" });
    const db = logged("db", async (t) => ({ pool: await pool(t) }));
    const user = logged("user", async (t) => ({ db: await db(t) }));
    afterAll(() => log("afterAll"));
    rootContext("first", combine({ user, db, plain: () => 1 }), ({ after, test }) => {
      after(() => log("after"));
      test("shares db", async (f, t) => {
        expect(f).toStrictEqual({ user: { db: f.db }, db: { pool: "pool" }, plain: 1 });
        expect(await db(t)).toBe(f.user.db);
      });
    });
    rootContext("second", ({ test }) => {
      test("overlapping asks", async (_, t) =>
        expect(new Set(await Promise.all([db(t), db(t)])).size).toBe(1));
    });`);
  expectAllToPass(run, 2);
  expect(run.log).toEqual([
    ...["open pool", "open db", "open user", "after", "close user", "close db"],
    ...["open db", "close db", "afterAll", "close pool"],
  ]);
});

test("each case, retry and concurrent test gets its own, in hooks, scenarios and contracts too", () => {
  const run = runFile(`${NAMED}
    const fc = require("minutest-jest/fast-check");
    jest.retryTimes(1);
    const list = defineFixture("list", () => []);
    const adds = async (...args) => {
      expect((await list(args.at(-1))).push("body")).toBe(2);
      await sleep(1);
    };
    const contract = ({ test }) => test("contract", adds);
    rootContext("c", (b) => {
      b.before(async (_, t) => (await list(t)).push("before"));
      b.theory("theory", { n: [1, 2] }, adds);
      b.property("property", { n: fc.nat() }, adds, { runs: 3 });
      b.scenario("scenario", (s) => s.Then("it adds", adds));
      b.test("retry", async (_, t) => (await adds(t), expect(t.attempt).toBe(2)));
      b.test.concurrent("one", adds);
      b.test.concurrent("two", adds);
      contract(b);
    });`);
  expectAllToPass(run, 7);
});

test("the innermost override wins, wherever it stands, and outer fixtures see it", () => {
  const run = runFile(`${NAMED}
    const role = defineFixture("role", () => "member");
    const user = defineFixture("user", async (t) => "a " + (await role(t)));
    rootContext("c", user, ({ context, override, test }) => {
      context("admin", () => {
        test("above the override", (user) => expect(user).toBe("a admin"));
        override(role, () => "admin");
        context("senior", () => {
          override(role, async (t) => "senior " + (await role(t)));
          test("next outward", (user) => expect(user).toBe("a senior admin"));
        });
      });
      test("outside", (user) => expect(user).toBe("a member"));
    });`);
  expectAllToPass(run, 3);
});

describe("when something goes wrong", () => {
  const run = onceForFile(() =>
    runFile(`${NAMED}
      const broken = defineFixture(
        "broken",
        () => {
          log("build broken");
          throw new Error("no disk");
        },
        { scope: "file" },
      );
      const absent = defineFixture("absent", (t) => { log("build absent"); t.skip(); }, { scope: "file" });
      const app = defineFixture("app", (t) => broken(t));
      const hen = defineFixture("hen", async (t) => (await sleep(1), egg(t)));
      const egg = defineFixture("egg", async (t) => (await sleep(1), hen(t)));
      const wide = defineFixture("wide", (t) => app(t), { scope: "file" });
      const slow = defineFixture("slow", () => sleep(150), { timeout: 2000 });
      const hung = defineFixture("hung", never, { scope: "file", timeout: 30 });
      const sticky = defineFixture("sticky", (t) => t.defer(never), { timeout: 30 });
      const leaky = defineFixture(
        "leaky",
        (t) => t.defer(() => Promise.reject(new Error("still busy"))),
        { scope: "file" },
      );
      rootContext("c", ({ test }) => {
        test("chain", (_, t) => app(t));
        test.failing("not the body's failure", (_, t) => broken(t));
        test("skips", (_, t) => absent(t));
        test("skips again", (_, t) => absent(t).catch(() => {}));
        test("cycle", (_, t) => hen(t));
        test("cycle from both ends", (_, t) => Promise.all([hen(t), egg(t)]));
        test("narrower", (_, t) => wide(t));
        test("no t", () => app());
        test("waits for free", (_, t) => slow(t), 50);
        test("hung", (_, t) => hung(t));
        test("hung tear-down", (_, t) => sticky(t));
        test("leaky", (_, t) => leaky(t));
      });`),
  );

  test.each([
    [
      "chain",
      "failed",
      /the fixture "broken"\n {2}asked for by the fixture "app"\n {2}asked for by the test "chain"[^]*no disk/,
    ],
    ["not the body's failure", "failed", /no disk/],
    ["skips", "pending", /^$/],
    ["skips again", "pending", /^$/],
    ["cycle", "failed", /cycle: "hen" → "egg" → "hen"/],
    ["cycle from both ends", "failed", /cycle: "\w+" → "\w+" → "\w+"/],
    ["narrower", "failed", /"app" lasts for one test, so the fixture "wide".*Give "app" { scope: "file" }/],
    ["no t", "failed", /"app" was called without t.*await app\(t\)/],
    ["waits for free", "passed", /^$/],
    ["hung", "failed", /Exceeded timeout of 30 ms in the fixture "hung"/],
    ["hung tear-down", "failed", /Exceeded timeout of 30 ms in a t.defer\(\).* of the fixture "sticky"/],
    ["leaky", "passed", /^$/],
  ])("%s is %s", (title, status, message) => {
    expect([run().statuses[title], run().messages[title]]).toEqual([status, expect.stringMatching(message)]);
  });

  test("no build is repeated, and a file fixture's tear-down error fails the file", () => {
    expect(run().log).toEqual(["build broken", "build absent"]);
    expect(run().output).toMatch(/Test suite failed to run\s+Tear-down failed.*"leaky"\s+still busy/);
  });
});

test("mistakes in a declaration are refused, with the names and a remedy", () => {
  const mistakes = [
    ['defineFixture("x", () => 1, { scope: "suite" })', /"x".*'suite' as its scope.*Pass "test", "file"/],
    ['defineFixture("x", () => 1, "run")', /Pass { scope: "run" }/],
    ['defineFixture("x", 1)', /as its factory. Pass a function/],
    ['defineFixture("x", () => 1, { scope: "run" })', /"x".*in a test file.*not a test file/],
    ['require("./helper").make("x")', /"x".*in a test file/],
    ['require("./twins")', /second worker or run fixture named "twin".*rename/],
    ["combine({ db: 1 })", /no function for "db"/],
    ["b.override(() => 1, () => 2)", /Pass one that defineFixture\(\) returned/],
    [
      'b.override(defineFixture("x", () => 1, { scope: "file" }), () => 2)',
      /"x".*Only a fixture of the test scope/,
    ],
    ["b.override(one, () => 2); b.override(one, () => 3)", /second override of "one"/],
  ];
  const project = new Project({
    "helper.js":
      'exports.make = (name) => require("minutest-jest").defineFixture(name, () => 1, { scope: "worker" });',
    "twins.js": 'const { make } = require("./helper"); make("twin"); make("twin");',
    "a.test.js": `${HEADER} ${NAMED}
      const one = defineFixture("one", () => 1);
      const attempt = (mistake) => {
        try {
          mistake();
          log("accepted");
        } catch (error) {
          log(error.message);
        }
      };
      rootContext("c", (b) => {
        ${mistakes.map(([code]) => `attempt(() => { ${code} });`).join("\n")}
        b.test("t", () => attempt(() => require("./helper").make("late")));
      });`,
  });
  const expected = [...mistakes.map(([, message]) => message), /"late".*as in a test or a hook/];
  expect(project.jest().log).toEqual(expected.map((message) => expect.stringMatching(message)));
});

test("detectSharedState exempts what the wider scopes hold", () => {
  const project = new Project(
    {
      "support.js": `
          exports.config = require("minutest-jest").defineFixture("config", () => ({ seen: [] }), {
            scope: "run",
          });`,
      "a.test.js": `${HEADER} ${NAMED}
        const pool = defineFixture("pool", () => ({ seen: [] }), { scope: "file" });
        const outside = { seen: [] };
        const leak = defineFixture("leak", () => outside);
        const twice = ({ test }) =>
          test.each([1, 2])("%i", (f) => Object.values(f).map(({ seen }) => seen.push(1)));
        rootContext("wide", combine({ pool, config: require("./support").config }), twice);
        rootContext("narrow", combine({ leak }), twice);`,
    },
    { testEnvironmentOptions: { minutest: { detectSharedState: true } } },
  );
  expect(project.jest().tests.map(({ status }) => status)).toEqual(["passed", "passed", "passed", "failed"]);
});

test("a nameless root adds a level but no title, and each makes a root for each row", () => {
  const run = runFile(`
    const { describe } = require("minutest-jest");
    rootContext(({ fixture, it }) => {
      fixture(() => "outer");
      it("top", (f) => expect(f).toBe("outer"));
      describe.each([[1, 2]])("%i and %i", ({ it }, a, b) =>
        it("row", (f) => expect([f, a, b]).toEqual(["outer", 1, 2])),
      );
    });
    rootContext.skip.each(["x"])("skipped %s", ({ it }) => it("row", () => {}));`);
  expect(run.tests.map(({ fullName, status }) => [fullName, status])).toEqual([
    ["top", "passed"],
    ["1 and 2 row", "passed"],
    ["skipped x row", "pending"],
  ]);
});
